"""What the own-study panel shows of a file, a study and its results."""

from base64 import b64encode
from collections.abc import Hashable
from dataclasses import replace
from html import escape
from pathlib import PurePath
from typing import Any

from pvbtutor.analyses.targets import Curve
from pvbtutor.catalogue import BASELINE, METHODS, RECOMMENDED
from pvbtutor.comparison import Comparison, in_words
from pvbtutor.measures import MEASURES
from pvbtutor.messages.display import as_text, listed, notes_html
from pvbtutor.messages.errors import StudyError
from pvbtutor.methods.ignorance import ignorance_region
from pvbtutor.panels.kit.markup import Cell, span, table
from pvbtutor.reading.account import account_of
from pvbtutor.reading.cells import key, plain
from pvbtutor.reading.table import Table
from pvbtutor.report.document import embedded, own_notes, recommended_first, render_report
from pvbtutor.report.if_mnar import if_mnar
from pvbtutor.result import record_of
from pvbtutor.running.outcome import Outcome
from pvbtutor.running.request import Request, run_request
from pvbtutor.study import Study


def results_view(
    study: Study,
    file_name: str,
    names: list[str],
    covariates: list[Hashable],
    level: float,
    **more: Any,
) -> tuple[str, str]:
    """Run the methods, with ``more`` of a request. Return a sentence, and numbers to download."""
    outcome = run_request(study, names, Request(covariates=covariates, level=level, **more))
    stem = PurePath(file_name).stem
    report = render_report(study, outcome)
    links = [_download("Download the report", f"{stem}-report.html", "text/html", report)]
    sentence = " ".join(
        f"<b>No answer from {as_text(who)}.</b> {as_text(why)}"
        for who, why in outcome.refusals.items()
    )
    bounds = _bounds(study) if outcome.comparison is None else ""
    if outcome.comparison is not None:
        outcome = replace(outcome, comparison=Comparison(recommended_first(outcome.comparison)))
    if outcome.tables:
        numbers = outcome.export("csv", digits=6)
        links.append(_download("Download the numbers", f"{stem}-results.csv", "text/csv", numbers))
        sentence += _introduction(outcome, file_name, covariates)
    return sentence, (
        f"<p>{''.join(links)}</p>{notes_html(study.notes)}{bounds}{_sections(study, outcome)}"
    )


def _introduction(outcome: Outcome, file_name: str, covariates: list[Hashable]) -> str:
    used = f", corrected with {', '.join(map(str, covariates))}" if covariates else ""
    sentence = f" <b>Results for {as_text(file_name)}</b>{as_text(used)}."
    if any(result.method == RECOMMENDED for result in outcome.results()):
        sentence += f" {METHODS[RECOMMENDED].label} is the correction that we recommend."
    sentence += " The report says what each method assumes."
    failing = [record_of(r).method.label for r in outcome.results() if r.checks["failed"].any()]
    if failing:
        labels = as_text(listed(list(dict.fromkeys(failing))))
        sentence += f" <b>A model check failed for {labels}:</b> see the notes."
    return sentence


def _sections(study: Study, outcome: Outcome) -> str:
    """Each table under its title, with its plot and those notes that no earlier table had."""
    parts: list[str] = []
    said: set[str] = set()
    for title, comparison in outcome.tables:
        notes = [note for note in own_notes(study, comparison) if note not in said]
        said.update(notes)
        parts += f"<p><b>{as_text(title)}</b></p>", _estimates(comparison)
        parts += _plot(comparison, is_main=comparison is outcome.comparison), notes_html(notes)
    if tilt := if_mnar(study, outcome):
        parts.append(
            f"<p><b>If MAR is wrong</b></p><p>{as_text(tilt.words)}</p>"
            f'<img class="pvb-picture" src="{embedded(tilt.figure)}" alt="Sensitivity curve">'
        )
    return "".join(parts)


def _estimates(comparison: Comparison) -> str:
    """Four measures to a table, which is what fits, and how those of two tests fall into kinds."""
    names = comparison._measures()
    columns = comparison._columns(names)
    columns = {label: columns[label] for label in recommended_first(comparison)}
    words = in_words(columns | comparison._contrasts(), names)
    methods = {label: result.method for label, result in comparison.items()}
    tables = []
    for start in range(0, len(names), len(MEASURES)):
        part = words.iloc[:, start : start + len(MEASURES)]
        rows = {
            label: [Cell(*text.split(" ", 1)) for text in texts]
            for label, *texts in part.itertuples()
        }
        tables.append(table(list(part.columns), rows, methods=methods))
    return "".join(tables)


def _plot(comparison: Comparison, *, is_main: bool) -> str:
    results = list(recommended_first(comparison).values())
    leading: Any = next((r for r in results if r.method != BASELINE), results[0])
    if isinstance(record_of(leading).target, Curve):
        figure, about = leading.plot(), "ROC curve whose area is in the table above"
    elif is_main:
        figure, about = comparison.plot(measures=["Se", "Sp"]), "Forest plot of the table above"
    else:
        return ""
    return f'<img class="pvb-picture" src="{embedded(figure)}" alt="{about}">'


def preview(found: Table) -> str:
    first = found.frame.iloc[:5, :6]
    rows = {
        str(number): ["" if key(cell) == "" else str(plain(cell))[:20] for cell in cells]
        for number, *cells in first.itertuples()
    }
    names = [str(name)[:20] for name in first.columns]
    size = f"{len(found.frame):,} rows and {found.frame.shape[1]:,} columns"
    return f"<p>The start of its {size}:</p>{table(names, rows, corner='Row')}"


def table_and_reading(study: Study) -> str:
    cells, account = study.table(), account_of(study.reading)
    counts = {label: [f"{n:,}" for n in numbers] for label, *numbers in cells.itertuples()}
    lines = {
        line.read_as: [str(line.column), line.values, f"{line.patients:,}"]
        for line in account.lines
    }
    return (
        f"<p><b>The table</b></p>{table(list(cells.columns), counts)}"
        f"<p><b>{as_text(account.heading())}</b></p>"
        f"{table(['Column', 'Values', account.unit.title() + 's'], lines, corner='Read as')}"
        f"<p>{as_text(' '.join(account.remarks()))}</p>"
    )


def _bounds(study: Study) -> str:
    """What can still be said when no method answers."""
    try:
        bounds = ignorance_region(study).bounds
    except StudyError:
        return ""
    cells = [span(lower, upper, 3) for _, lower, upper in bounds.itertuples()]
    return table(list(bounds.index), {"Ignorance region": cells})


def _download(label: str, name: str, kind: str, text: str) -> str:
    address = f"data:{kind};base64,{b64encode(text.encode()).decode()}"
    return f'<a class="pvb-download" download="{escape(name)}" href="{address}">{label}</a>'
