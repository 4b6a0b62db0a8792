"""Options whose value is a list with commas."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any

import click

from pvbtutor.reading.table import heading_key


class Numbers(click.ParamType):
    """A fixed number of values with commas between them."""

    def __init__(self, name: str, kind: type) -> None:
        self.name, self.kind = name, kind

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        parts, size = value.split(","), self.name.count(",") + 1
        with suppress(ValueError):
            if len(parts) == size:
                return tuple(map(self.kind, parts))
        kind = "whole numbers" if self.kind is int else "numbers"
        self.fail(f"give {size} {kind} as {self.name.upper()}, not {value!r}.", param, ctx)


class NumberOrPair(click.ParamType):
    """One number, or two with a comma between them."""

    name = "number or pair"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        with suppress(ValueError):
            first, *rest = map(float, value.split(","))
            if len(rest) < 2:
                return (first, *rest) if rest else first
        self.fail(f"give one number, or two with a comma between them, not {value!r}.", param, ctx)


def split(given: Sequence[Any], whole: Sequence[Hashable] = ()) -> list[str]:
    """Split at commas, except within a name that is known as a ``whole``."""
    known = set(map(heading_key, whole))
    groups = [[text] if heading_key(text) in known else text.split(",") for text in given]
    return [name.strip() for group in groups for name in group if name.strip()]
