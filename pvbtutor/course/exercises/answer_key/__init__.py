"""The right answer to every exercise, and a reply to each usual wrong one: a file for each lesson.

The questions, hints and worked solutions are in the lessons, where they can be read without a
kernel. The tests run each of those solutions through its check. A number that has been released
keeps its question and its letters, because learners' old lessons are checked against this key.
If a method's result changes, record the earlier values in the exercise's ``released``.
"""

from importlib import import_module
from pkgutil import iter_modules

from pvbtutor.course.exercises.answers import Choice, Exercise

EXERCISES: dict[str, Exercise] = {
    number: exercise
    for module in iter_modules(__path__)
    if module.name.startswith("lesson_")
    for number, exercise in import_module(f"{__name__}.{module.name}").EXERCISES.items()
}
for number, exercise in EXERCISES.items():
    if isinstance(exercise, Choice):
        exercise.number = number
