"""The report: one study and its results, in one HTML file that needs nothing else."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files
from io import BytesIO
from typing import TYPE_CHECKING, Any

from pvbtutor.analyses.targets import Curve, TwoTests
from pvbtutor.catalogue import RECOMMENDED
from pvbtutor.comparison import Comparison, in_words
from pvbtutor.measures import MEASURE_NAMES, MEASURES
from pvbtutor.messages.display import every, percent
from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.notes import Note, quiet, warn
from pvbtutor.methods.ignorance import ignorance_region
from pvbtutor.record import Check
from pvbtutor.report.if_mnar import if_mnar
from pvbtutor.report.paragraph import REFERENCE, methods_paragraph
from pvbtutor.report.provenance import foreign_labels
from pvbtutor.report.sections import Reported, sorted_out
from pvbtutor.result import Result, estimates_of, record_of
from pvbtutor.roles import ROLES
from pvbtutor.running.outcome import Outcome, Section
from pvbtutor.running.request import Request, check_measures, run_request
from pvbtutor.study import Study, sample_of
from pvbtutor.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def html_report(
    study: Study, comparison: Reported | None = None, *, measures: Sequence[str] = ()
) -> str:
    """Return a report on a study and its results, as the text of one self-contained HTML file.

    It has the patient flow, the table and how it was read, the estimates, a forest plot, the
    checks of each model, a sensitivity curve, the ignorance region, the notes, and a methods
    paragraph to adapt. The uncorrected estimates are added if ``comparison`` lacks them. Without a
    ``comparison`` it reports ``correct`` with no covariates. A result of another study is marked,
    with a warning.

    ``comparison`` may also be or hold curves, results at a threshold, paired results and
    subgroups: each analysis gets a section. ``measures`` adds further ones, such as "LR+".

        result = pvb.correct(study, covariates=["age"])
        html = pvb.html_report(study, {"Flexible": result})
        Path("report.html").write_text(html, encoding="utf-8")
    """
    sample_of(study)
    chosen = [measures] if isinstance(measures, str) else measures
    further = [name for name in chosen if name not in MEASURES]
    check_measures(further)
    if comparison is None:
        return render_report(study, run_request(study, [RECOMMENDED], Request(measures=further)))
    return render_report(study, sorted_out(study, comparison, further))


def render_report(study: Study, outcome: Outcome) -> str:
    """Return the report on everything that ``run_request`` found."""
    from jinja2 import Environment, StrictUndefined

    refusals, level, has_test = (
        dict(outcome.refusals),
        outcome.level,
        sample_of(study).rows.test_name is not None,
    )
    foreign: list[str] = []
    owns, tables = [], []
    for title, comparison in outcome.tables:
        strangers = foreign_labels(study, comparison)
        owns.append(recommended_first({k: r for k, r in comparison.items() if k not in strangers}))
        marked = {f"{label} (another study)": comparison[label] for label in strangers}
        tables.append(Section(title, comparison._with(owns[-1] | marked)))
        foreign += strangers
    if foreign:
        warn([_foreign_note(foreign)])
    own = owns[0] if outcome.comparison else {}
    leading = next((result for result in own.values() if result.method == RECOMMENDED), None)
    region = None
    try:
        with quiet():
            region = ignorance_region(study, level=level) if has_test else None
    except StudyError as error:
        refusals["the ignorance region"] = str(error)
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["number"] = "{:,}".format
    environment.filters["listed"] = every
    environment.filters["record"] = record_of
    template = files(__package__).joinpath("document.html").read_text(encoding="utf-8")
    html = environment.from_string(template).render(
        study=study,
        size=sample_of(study).headline(),
        counts=study.counts if has_test else None,
        reading=study.reading,
        leading=leading,
        headline=Comparison({"": leading}).summary().iloc[0] if leading else None,
        given=[*(ROLES[role].noun for role, _ in record_of(leading).given), *leading.covariates]
        if leading
        else None,
        foreign=_foreign_note(foreign) if foreign else None,
        tables=[_shown(*table) for table in tables],
        has_main=outcome.comparison is not None and has_test,
        checks=dict(_checks(tables)),
        if_mnar=(tilt.words, embedded(tilt.figure)) if (tilt := if_mnar(study, outcome)) else None,
        region=region,
        region_level=percent(level),
        region_plot=embedded(region.plot(own or None)) if region else None,
        refusals=refusals,
        notes=[*study.notes, *notes_on(study, tables)],
        measure_names=MEASURE_NAMES,
        paragraph=methods_paragraph(study, *owns, has_region=region is not None, foreign=foreign),
        reference=REFERENCE,
        version=__version__,
    )
    # Character references survive whichever encoding the text is then saved in.
    return html.encode("ascii", "xmlcharrefreplace").decode()


def _shown(title: str, comparison: Comparison) -> dict[str, Any]:
    """Gather what the template shows of one table."""
    results, summary = list(comparison.values()), comparison.summary()
    return {
        "title": title,
        "results": comparison,
        "summary": summary,
        "differences": in_words(comparison._contrasts(), list(MEASURES)),
        "headings": {
            q.name: q.title for result in results for q in estimates_of(result).quantities
        },
        "levels": sorted(
            {percent(result.level) for result in results if record_of(result).has_level}
        ),
        "without_level": [
            k for k, r in comparison.items() if r.interval and not record_of(r).has_level
        ],
        "picture": _picture(comparison, list(summary.columns)),
    }


def _picture(comparison: Comparison, measures: list[str]) -> tuple[str, str] | None:
    """Return an image's address and its description."""
    first: Any = min(comparison.values(), key=lambda result: result.method == "cca")
    if isinstance(record_of(first).target, Curve):
        return embedded(first.plot()), "ROC curve, whose area is in the table above"
    if isinstance(record_of(first).target, TwoTests):
        kind = " difference" if "Se" in measures else " ratio"
        measures = [name for name in measures if name.endswith(kind)]
    if len(measures) == 1:
        return None
    figure = comparison.plot(measures=measures)
    return embedded(figure), "Forest plot of the estimates and intervals in the table above"


def _checks(tables: Sequence[Section]) -> Iterator[tuple[str, tuple[Check, ...]]]:
    """A threshold has the checks of its curve, which are shown once."""
    seen = set()
    for position, (title, comparison) in enumerate(tables):
        for label, result in comparison.items():
            if record_of(result).checks and (label, record_of(result).checks) not in seen:
                seen.add((label, record_of(result).checks))
                yield f"{label} ({title})" if position else label, record_of(result).checks


def notes_on(study: Study, tables: Sequence[Section]) -> list[str]:
    """Return each note on the results once. After the first table, it names its own."""
    notes: dict[str, str] = {}
    for position, (title, comparison) in enumerate(tables):
        for note in own_notes(study, comparison):
            notes.setdefault(note, f"{title}. {note}" if position else note)
    return list(notes.values())


def _foreign_note(labels: list[str]) -> Note:
    return Note(
        "unused_data",
        f"{every(map(repr, labels))} came from another study than this report's: the counts, "
        "covariates or clusters differ.",
        "Compute the results again from this study, or pass the study that they came from.",
    )


def recommended_first(results: Mapping[str, Result]) -> dict[str, Result]:
    return dict(sorted(results.items(), key=lambda item: item[1].method != RECOMMENDED))


def own_notes(study: Study, comparison: Comparison) -> list[str]:
    """Return the results' notes, without those of the study, which every result repeats."""
    return [note for note in comparison.notes if not note.endswith(study.notes)]


def embedded(figure: "Figure") -> str:
    """Return a figure as the address of an image that carries its own data."""
    buffer = BytesIO()
    figure.savefig(buffer, format="png", dpi=160, metadata={"Software": None})
    return f"data:image/png;base64,{b64encode(buffer.getvalue()).decode()}"
