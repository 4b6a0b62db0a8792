"""How Canvas, Moodle, Blackboard and Brightspace name the files in a class's download.

docs/classroom.md gives an example of each form, and the source that it was checked against.
"""

import re
from dataclasses import dataclass

_MOODLE = re.compile(r"(?P<learner>.+?)_assignsubmission_[a-z]*_?(?P<own>.*)")
_BLACKBOARD = re.compile(r"(?P<learner>.+?)_attempt_\d{4}(?:-\d\d){5}_?(?P<own>.*)")
_CANVAS_QUIZ = re.compile(r"(?P<learner>[-\w]*?\d)_question_\d+_\d+_(?P<own>.+)")
# The learner's name may hold digits and vowel signs. The first number of team_1_234_567_ is part
# of the name. Canvas's own numbers never begin with a zero.
_CANVAS = re.compile(
    r"""
    (?: (?:LATE_)? (?P<anonymous>anon_[A-Za-z0-9]{5})
      | (?P<name>[^\s.]*?) (?P<late>_LATE|_late)? _ (?!\d\d?_\d{3,}_[1-9]\d{2,}_) (?P<user>[1-9]\d*)
    )
    _ (?: (?P<file>[1-9]\d*) _ (?P<own>.+) | (?:text|link)\.html )
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Submission:
    """What a file's or folder's name says of who submitted it."""

    learner: str  # with the system's number, which keeps namesakes apart
    own_name: str  # the name that the learner gave the file
    certain: bool = True  # False if a person might have typed such a name, as in hw_2026_12_Ana
    user_number: str = ""  # Canvas only
    file_number: str = ""  # Canvas only


def read_submission(name: str) -> Submission | None:
    """Return None unless the name has the form that one of the four systems gives."""
    if submission := _brightspace(name):
        return submission
    for form in (_MOODLE, _BLACKBOARD, _CANVAS_QUIZ):
        if match := form.fullmatch(name):
            return Submission(match["learner"], match["own"])
    return _canvas(name)


def _brightspace(name: str) -> Submission | None:
    parts = name.split(" - ")
    if not re.fullmatch(r"\d+-\d+", parts[0]):
        return None
    # The date's wording depends on the language, but it always has a year, a day and a time.
    for at, part in enumerate(parts[2:], start=2):
        if re.search(r"(?<!\d)20\d\d(?!\d)", part) and len(re.findall(r"\d+", part)) >= 3:
            return Submission(f"{' - '.join(parts[1:at])}_{parts[0]}", " - ".join(parts[at + 1 :]))
    return None


def _canvas(name: str) -> Submission | None:
    if not (match := _CANVAS.fullmatch(name)):
        return None
    return Submission(
        learner=match["anonymous"] or f"{match['name']}_{match['user']}",
        own_name=match["own"] or "",
        certain=bool(match["anonymous"] or match["late"] or not match["file"]),
        user_number=match["user"] or "",
        file_number=match["file"] or "",
    )
