"""The lessons' exercises and predictions, read against the answer key."""

import re
from collections import Counter
from functools import cache
from itertools import pairwise

import nbformat
import pytest

from pvbtutor.course import check
from pvbtutor.course.exercises.answer_key import EXERCISES
from pvbtutor.course.exercises.answers import Choice, Number, evaluate
from pvbtutor.course.exercises.functions import Function
from pvbtutor.course.lesson_files import shipped_notebooks

LESSONS = [path for path in shipped_notebooks() if path.name[:2].isdigit()]
every_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)

# The right letters of release fc950ee, whose lessons are still checked against the key.
RELEASED_LETTERS = {
    "a": "4.3 13.3",
    "b": "1.1 2.2 3.3 5.2 6.2 7.2 8.2 10.3 11.3 12.2 14.3",
    "c": "1.3 2.3 6.3 7.3 8.3 9.2 11.2 13.2 14.2",
}


@cache
def cells(path):
    return nbformat.read(path, 4).cells


def exercises_of(path):
    """Yield each exercise's number, the name that it checks, its cell and the cell that follows."""
    for cell, following in pairwise(cells(path)):
        asked = re.search(r'\ncheck\("([\d.]+)", (\w+)\)$', cell.source)
        if asked and cell.cell_type == "code":
            yield asked[1], asked[2], cell.source, following.source


def first_cell(path):
    return next(cell.source for cell in cells(path) if cell.cell_type == "code")


def predictions(path):
    """Yield the marks, such as ✗✓✗, under the options of each prediction."""
    for cell in cells(path):
        if cell.cell_type == "markdown" and "**Predict first.**" in cell.source:
            options = re.findall(r"<summary>\(([abc])\) .*?</summary>\s+([✓✗])", cell.source)
            assert [letter for letter, _ in options] == list("abc"), cell.source
            yield "".join(mark for _, mark in options)


@every_lesson
def test_each_exercise_waits_as_shipped_and_passes_with_its_worked_solution(path):
    lesson, exercises = int(path.name[:2]), list(exercises_of(path))
    assert [number for number, *_ in exercises] == [
        number for number in EXERCISES if number.startswith(f"{lesson}.")
    ]
    assert 2 <= len(exercises) <= 6 or lesson == 0
    opening = {}
    exec(first_cell(path), opening)
    for number, name, shipped, folded in exercises:
        assert "<summary>Hint</summary>" in folded
        names = dict(opening)
        exec(shipped, names)
        assert check(number, names[name]).verdict == "waiting", number
        exec(re.search(r"```python\n(.*?)```", folded, re.DOTALL)[1], names)
        assert check(number, names[name]).verdict == "right", number


@pytest.mark.parametrize("number", EXERCISES)
def test_usual_wrong_answers_get_their_own_reply(number):
    match exercise := EXERCISES[number]:
        case Choice():
            wrong = [pair for pair in exercise.replies.items() if pair[0] != exercise.right]
        case Number():
            wrong = [(f"{evaluate(value):.9f}", reply) for value, reply in exercise.mistakes]
        case Function():
            wrong = exercise.mistakes
    assert len(wrong) >= 2
    for answer, reply in wrong:
        feedback = check(number, answer)
        assert (feedback.verdict, feedback.message) == ("wrong", reply)
    assert check(number, ...).verdict == "waiting"


@every_lesson
def test_an_answer_comes_with_its_quotation_marks(path):
    assert '"abc"' not in first_cell(path)
    for number, _, shipped, _ in exercises_of(path):
        if isinstance(EXERCISES[number], Choice | Number):
            assert shipped == f'answer = ""\ncheck("{number}", answer)'


@pytest.mark.parametrize("lesson", [4, 5, 6, 7, 9, 10, 11, 12, 15, 16, 17])
def test_each_methods_lesson_has_the_learner_write_it(lesson):
    assert any(
        isinstance(exercise, Function) and len(exercise.cases()) >= 3
        for number, exercise in EXERCISES.items()
        if number.startswith(f"{lesson}.")
    )


def test_released_choices_keep_their_letters():
    for letter, numbers in RELEASED_LETTERS.items():
        assert {check(number, letter).verdict for number in numbers.split()} == {"right"}


def test_no_letter_is_a_good_guess():
    keys = Counter(each.right for each in EXERCISES.values() if isinstance(each, Choice))
    ticks = Counter(marks for path in LESSONS for marks in predictions(path))
    assert set(keys) == set("abc")
    assert set(ticks) == {"✓✗✗", "✗✓✗", "✗✗✓"}
    for counts in (keys, ticks):
        assert max(counts.values()) <= 0.4 * counts.total()
