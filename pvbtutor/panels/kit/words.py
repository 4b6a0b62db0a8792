"""A picture's intervals in plain words, for those who cannot see it."""

from collections.abc import Mapping, Sequence

from pvbtutor.measures import MEASURES
from pvbtutor.panels.kit.markup import decimal, span
from pvbtutor.result import Result, estimates_of


def intervals_in_words(
    results: Mapping[str, Result],
    truth: Mapping[str, float] | None = None,
    measures: Sequence[str] = MEASURES,
) -> str:
    sentences = []
    for measure in measures:
        parts = [f"truth {decimal(truth[measure], 2)}"] if truth else []
        for label, result in results.items():
            estimate, _, lower, upper = estimates_of(result).numbers[MEASURES.index(measure)]
            parts.append(f"{label} {decimal(estimate, 2)} ({span(lower, upper)})")
        sentences.append(f"{measure}: {', '.join(parts)}.")
    return " ".join(sentences)
