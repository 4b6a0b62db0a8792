"""How the methods paragraph says each fact once, and names the analyses that it is true of."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from pvbtutor.messages.display import every
from pvbtutor.record import Record

# The records of one analysis, under the words that name each method in a sentence.
Named: TypeAlias = Mapping[str, Record]


def records_in(parts: Sequence[Named]) -> list[Record]:
    return [record for part in parts for record in part.values()]


def gathered(
    parts: Sequence[Named], facts_of: Callable[[Record], Iterable[str]]
) -> Iterator[tuple[str, list[str], str]]:
    """Yield each fact once, as (analyses, methods, fact).

    The analyses are left unnamed if the fact is true wherever those methods were used.
    """
    used: dict[str, list[str]] = {}
    true_for: dict[tuple[str, str], list[str]] = {}
    for part in parts:
        for name, record in part.items():
            used.setdefault(name, []).append(record.scope)
            for fact in filter(None, facts_of(record)):
                true_for.setdefault((name, fact), []).append(record.scope)
    names: dict[tuple[str, str], list[str]] = {}
    for (name, fact), scopes in true_for.items():
        names.setdefault(("" if scopes == used[name] else every(scopes), fact), []).append(name)
    for (scope, fact), methods in sorted(names.items(), key=lambda item: bool(item[0][0])):
        yield scope, methods, fact


def sentence(scope: str, text: str) -> str:
    return f"For {scope}, {text}." if scope else f"{text[0].upper()}{text[1:]}."
