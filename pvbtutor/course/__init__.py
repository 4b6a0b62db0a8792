"""What the lessons use: a check for their exercises, diagrams, and helpers for their figures."""

from pvbtutor.course import diagrams
from pvbtutor.course.downloads import download_link
from pvbtutor.course.exercises import check
from pvbtutor.course.exercises.unquoted import accept_unquoted_answers
from pvbtutor.course.figures import figure, look, show

__all__ = ["check", "diagrams", "download_link", "figure", "look", "show"]

accept_unquoted_answers()  # does nothing outside the lessons of release f83c727
