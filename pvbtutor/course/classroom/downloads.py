"""How Canvas, Moodle, Blackboard and Brightspace name the files in a class's download.

docs/classroom.md gives an example of each form, and the source that it was checked against.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import log
from statistics import median

_MOODLE = re.compile(r"(?P<learner>.+?)_assignsubmission_[a-z]*_?(?P<own>.*)")
_BLACKBOARD = re.compile(r"(?P<learner>.+?)_attempt_\d{4}(?:-\d\d){5}_?(?P<own>.*)")
_CANVAS_QUIZ = re.compile(r"(?P<learner>[-\w]*?\d)_question_\d+_\d+_(?P<own>.+)")
# Canvas's numbers never begin with a zero. A text or a link has no file number.
_FILE = r"_(?:(?P<file>[1-9]\d*)_(?P<own>.+)|(?:text|link)\.html)"
_CANVAS_ANONYMOUS = re.compile(rf"(?:LATE_)?(?P<learner>anon_[A-Za-z0-9]{{5}}){_FILE}")
_CANVAS_AFTER_NAME = re.compile(rf"(?P<late>_LATE|_late)?_(?P<user>[1-9]\d*){_FILE}")


@dataclass(frozen=True)
class Submission:
    """What a file's or folder's name says of who submitted it."""

    learner: str  # with the system's number, which keeps namesakes apart
    own_name: str  # the name that the learner gave the file
    certain: bool = True  # False if a person might have typed such a name, as in hw_2026_12_Ana
    user_number: str = ""  # Canvas only
    file_number: str = ""  # Canvas only


def read_submissions(names: Iterable[str]) -> dict[str, Submission]:
    """Read those names in one folder that have the form that one of the four systems gives.

    Canvas's team_1_234_567_hw may be user 1's file 234, or user 234's file 567. Files uploaded
    for one assignment have similar numbers, so the folder's other names decide.
    """
    readings = {name: found for name in names if (found := _readings(name))}
    plain = [found[0].file_number for found in readings.values() if len(found) == 1]
    sizes = [log(int(number)) for number in plain if number]
    usual = median(sizes) if sizes else None

    def distance(reading: Submission) -> float:
        size = log(int(reading.file_number or 1))
        if usual is not None:
            return abs(size - usual)
        return len(reading.user_number) < 3  # with nothing to go by, team_1 is a name

    return {name: min(found, key=distance) for name, found in readings.items()}


def _readings(name: str) -> list[Submission]:
    if submission := _brightspace(name):
        return [submission]
    for form in (_MOODLE, _BLACKBOARD, _CANVAS_QUIZ, _CANVAS_ANONYMOUS):
        if match := form.fullmatch(name):
            return [Submission(match["learner"], match["own"] or "")]
    readings = list(_canvas(name))
    return [reading for reading in readings if reading.certain][:1] or readings


def _brightspace(name: str) -> Submission | None:
    parts = name.split(" - ")
    if not re.fullmatch(r"\d+-\d+", parts[0]):
        return None
    # The date's wording depends on the language, but it always has a year, a day and a time.
    for at, part in enumerate(parts[2:], start=2):
        if re.search(r"(?<!\d)20\d\d(?!\d)", part) and len(re.findall(r"\d+", part)) >= 3:
            return Submission(f"{' - '.join(parts[1:at])}_{parts[0]}", " - ".join(parts[at + 1 :]))
    return None


def _canvas(name: str) -> Iterator[Submission]:
    """The learner's name comes first. It has no spaces, but may hold digits and underscores."""
    for underscore in re.finditer("_", re.split(r"[\s.]", name)[0]):
        if match := _CANVAS_AFTER_NAME.fullmatch(name, underscore.start()):
            yield Submission(
                learner=f"{name[: underscore.start()]}_{match['user']}",
                own_name=match["own"] or "",
                certain=match["late"] == "_LATE" or not match["file"],
                user_number=match["user"],
                file_number=match["file"] or "",
            )
