"""Check a learner's answer to an exercise."""

import inspect
from dataclasses import replace

from pvbtutor.course.exercises.answers import Feedback
from pvbtutor.course.exercises.typed import is_blank
from pvbtutor.messages.validation import check_choice


def check(exercise: str | float, answer: object) -> Feedback:
    """Judge ``answer`` to an exercise such as "4.1".

    The answer may be text, such as "b", "MNAR", "79%" or "26 ÷ 33", or a Python number or
    function. Text is read, and never run. An answer of ``""`` or ``...`` is not yet an attempt.
    """
    from pvbtutor.course.exercises.answer_key import EXERCISES

    exercise = str(exercise).strip()
    check_choice("exercise", exercise, EXERCISES)
    if is_blank(answer):
        where = (
            "between the quotation marks"
            if isinstance(answer, str)
            else "in place of the three dots"
        )
        feedback = Feedback("waiting", f"Put your answer {where}, and run the cell.")
    else:
        feedback = EXERCISES[exercise].judge(answer)
    return replace(feedback, exercise=exercise, source=_source(answer))


def _source(answer: object) -> str | None:
    try:
        return inspect.getsource(answer) if inspect.isfunction(answer) else None
    except (OSError, TypeError):
        return None
