"""The options that say where a study is and how to read it."""

import re
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import Any

import click

from pvbtutor.cli.values import Numbers, split
from pvbtutor.reading.coding.counts import CrossTable
from pvbtutor.reading.cross_table import read_table
from pvbtutor.reading.formats.files import File
from pvbtutor.reading.table import heading_key
from pvbtutor.sample import Counts
from pvbtutor.study import Study

OPTIONS = [
    click.argument("file", required=False, type=click.Path(path_type=Path, readable=False)),
    click.option("--test", metavar="COLUMN", help="The index test's results."),
    click.option("--score", metavar="COLUMN", help="A rating or a measurement, for a ROC curve."),
    click.option(
        "--order",
        metavar="A,B,C",
        multiple=True,
        help="The score's labels, from lowest to highest.",
    ),
    click.option(
        "--direction",
        type=click.Choice(["higher", "lower"]),
        help="Which scores point to disease.  [default: higher]",
    ),
    click.option(
        "--disease", metavar="COLUMN", help="The reference standard; empty if unverified."
    ),
    click.option("--verified", metavar="COLUMN", help="A flag that says who was verified."),
    click.option(
        "--probability", metavar="COLUMN", help="Known chances of verification, from 0 to 1."
    ),
    click.option("--count", metavar="COLUMN", help="The number of patients in each row."),
    click.option(
        "--cluster", metavar="COLUMN", help="The patient, if one has several rows (lesions)."
    ),
    click.option(
        "--positive",
        metavar="COLUMN=VALUE",
        multiple=True,
        help="A value that means positive, diseased or verified. Repeat for more.",
    ),
    click.option(
        "--negative",
        metavar="COLUMN=VALUE",
        multiple=True,
        help="A value that means the opposite; needed only with more than two categories.",
    ),
    click.option(
        "--missing",
        metavar="[COLUMN=]VALUE",
        multiple=True,
        help="A code for 'not known', in one column or in all. Repeat for more.",
    ),
    click.option("--sheet", metavar="NAME", help="The sheet, if several have the columns."),
    click.option("--encoding", metavar="NAME", help="The encoding, if the guess is wrong."),
    click.option(
        "--counts",
        type=Numbers("s1,r1,u1,s0,r0,u0", int),
        help="Instead of a file: diseased, non-diseased and unverified patients, first among "
        "test-positives and then among test-negatives.",
    ),
]


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(OPTIONS):
        command = option(command)
    return command


def read(
    file: Path | None, counts: tuple[int, ...] | None, other: str | None, reading: dict[str, Any]
) -> tuple[Study, dict[str, Any]]:
    """Return the study, and the codes that were given for the ``other`` test."""
    if (file is None) == (counts is None):
        raise click.ClickException("Give either a FILE or --counts.")
    if file is None:
        if stray := [name for name, value in reading.items() if value]:
            raise click.ClickException(f"--{stray[0]} is for a file, and not for --counts.")
        return Study.from_counts(**dict(zip(Counts._fields, counts or (), strict=True))), {}
    test, disease = reading["test"], reading["disease"]
    index = reading["score"] if test is None else test
    wanted = [] if index is None or disease is None else [index, disease]
    table = read_table(File.open(file), wanted, reading["sheet"], reading["encoding"])
    columns = list(table.frame.columns)
    if isinstance(table, CrossTable):
        test, disease = columns[:2]
    elif not wanted:
        raise click.ClickException(
            "Name the file's columns with both --test and --disease. For a rating or a "
            "measurement, --score takes the place of --test."
        )
    sides: dict[str, Any] = {}
    other_codes: dict[str, Any] = {}
    for side in ("positive", "negative"):
        sides[side], loose = _by_column(reading[side], columns)
        if loose:
            raise click.ClickException(
                f"--{side} takes COLUMN=VALUE, as in --{side} '{test or disease}={loose[0]}'."
            )
        for name in [n for n in sides[side] if other and heading_key(n) == heading_key(other)]:
            other_codes.setdefault(side, {}).setdefault(other, []).extend(sides[side].pop(name))
    missing, everywhere = _by_column(reading["missing"], columns)
    if missing and everywhere:
        raise click.ClickException("Give every --missing with its COLUMN=, or none of them.")
    # Repeating --order lets a label hold a comma.
    order = reading["order"]
    study = Study(
        table,
        test=test,
        score=reading["score"],
        order=(order if len(order) > 1 else split(order)) or None,
        direction=reading["direction"] or "higher",
        probability=reading["probability"],
        disease=disease,
        verified=reading["verified"],
        count=reading["count"],
        cluster=reading["cluster"],
        missing=missing or everywhere,
        **sides,
    )
    return study, other_codes


def _by_column(
    given: Sequence[str], columns: list[Hashable]
) -> tuple[dict[str, list[str]], list[str]]:
    """Return the values that name their column, and those that do not."""
    known = set(map(heading_key, columns))
    named: dict[str, list[str]] = {}
    for text in given:
        # Either side may hold an equals sign of its own, as in "ST>=1mm=yes".
        signs = [sign.start() for sign in re.finditer("=", text)]
        if signs:
            at = next((at for at in signs if heading_key(text[:at]) in known), signs[0])
            named.setdefault(text[:at], []).append(text[at + 1 :])
    return named, [text for text in given if "=" not in text]
