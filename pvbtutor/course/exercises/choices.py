"""Read which option an answer names: by its letter, by its words, or by both."""

import json
import re
from collections.abc import Mapping
from functools import cache

from pvbtutor.course.lesson_files import LESSONS

_OPTION = re.compile(r"^- \(([a-z])\) (.*(?:\n +\S.*)*)", re.MULTILINE)
_WORD = re.compile(r"\d+(?:\.\d+)?|[^\W\d_]+|[<>]")
_CLAUSE_END = re.compile("[.,:;] ")


def letter_in(answer: object, options: Mapping[str, str]) -> str | None:
    """``options`` maps each letter to its words. An answer that fits several names none."""
    if not isinstance(answer, str):
        return None
    words = _words(answer)
    if words[:1] in (["option"], ["answer"]):
        words = words[1:]
    if not words:
        return None
    texts = {letter: _words(text) for letter, text in options.items()}
    letter, *rest = words
    if len(letter) == 1 and (not rest or _starts_with(texts.get(letter, []), rest)):
        return letter
    # The first clause is enough, as "bg" is for "bg, because the test result alone decided".
    fitting = [letter for letter, text in texts.items() if _starts_with(text, words)]
    for letter in fitting:
        first_clause = _words(_CLAUSE_END.split(options[letter])[0])
        if words == texts[letter] or (len(fitting) == 1 and _starts_with(words, first_clause)):
            return letter
    return None


@cache
def options_of(exercise: str) -> dict[str, str]:
    """Return the options' words from the shipped lesson, the one place where they are written."""
    lesson = exercise.partition(".")[0].zfill(2)
    for path in sorted(LESSONS.glob(f"{lesson}_*.ipynb"), key=lambda path: path.stem):
        try:
            cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        except (OSError, ValueError):
            continue  # a letter can be checked without the lesson
        for cell in cells:
            _, heading, question = "".join(cell["source"]).partition(f"# Exercise {exercise}:")
            if heading:
                return dict(_OPTION.findall(question))
    return {}


def _words(text: str) -> list[str]:
    """Case, punctuation, Markdown and a possessive 's make no difference."""
    return _WORD.findall(re.sub(r"(?<=\w)['’]s\b", "", text.lower()))


def _starts_with(words: list[str], opening: list[str]) -> bool:
    return words[: len(opening)] == opening
