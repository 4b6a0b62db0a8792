"""What the lessons use: a check for their exercises, and helpers for their figures."""

from pvbtutor.course.exercises import check
from pvbtutor.course.figures import figure, look, show

__all__ = ["check", "figure", "look", "show"]
