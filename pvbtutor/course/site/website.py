"""The course as static pages: an index, and one page for each lesson."""

import base64
import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from pvbtutor import panels
from pvbtutor.course.lesson_files import shipped_notebooks
from pvbtutor.course.site.lesson_html import (
    APPENDIX,
    CODE_STYLE,
    Lesson,
    panel_title,
    render_lesson,
)
from pvbtutor.course.site.lesson_panels import value_of_last_cell
from pvbtutor.course.site.live_panel import can_be_filmed, live_panel
from pvbtutor.course.site.templates import source, template
from pvbtutor.course.writing import create, writing_in
from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.notes import quiet
from pvbtutor.panels.kit.panel import STYLESHEET
from pvbtutor.version import __version__

INDEX = "index.html"
MORE_PANELS = "more_panels"
BODY_SIZE = 2_800_000  # bytes, which with styles and script keeps a page under 3 MB
_SEAL = b"\n<!-- pvbtutor export "


def export_course(folder: Path, frames: int) -> Path:
    """Write every page or none, with at most ``frames`` for each panel, and return the index."""
    notebooks = {path.stem: _read(path) for path in shipped_notebooks()}
    notebooks |= _more_panels(notebooks.values())
    notebooks = dict(sorted(notebooks.items(), key=lambda item: item[0].startswith(APPENDIX)))
    paths = [folder / INDEX, *(folder / f"{name}.html" for name in notebooks)]
    with writing_in(folder):
        _require_untouched(paths)  # before the long wait
    pages = _pages([_lesson(name, notebook, frames) for name, notebook in notebooks.items()])
    with writing_in(folder):
        _require_untouched(paths)
        folder.mkdir(parents=True, exist_ok=True)
        for path in paths:
            path.unlink(missing_ok=True)
            create(path, _sealed(pages[path.name].encode()))
    return folder / INDEX


def _pages(lessons: list[Lesson]) -> dict[str, str]:
    page, script = template("page.html"), source("player.js") + source("checker.js")
    shared = {
        "page_style": source("page.css"),
        "code_style": CODE_STYLE,
        "panel_style": STYLESHEET + source("live_panel.css"),
        "script": script,
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "version": __version__,
        "index": INDEX,
        "appendices": [lesson for lesson in lessons if lesson.is_appendix],
    }
    pages = {INDEX: page.render(shared, lesson=None, lessons=lessons)}
    neighbours = [None, *lessons, None]
    for before, lesson, after in zip(neighbours, lessons, neighbours[2:], strict=False):
        pages[lesson.page] = page.render(shared, lesson=lesson, before=before, after=after)
    return pages


def _read(path: Path) -> nbformat.NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (OSError, ValueError, nbformat.ValidationError) as error:
        raise StudyError(f"Could not read the lesson {path}: {error}") from None


def _more_panels(
    lessons: Iterable[nbformat.NotebookNode],
) -> Mapping[str, nbformat.NotebookNode]:
    """Make up one more lesson from the panels that no lesson opens, if there are any."""
    code = "".join(c.source for lesson in lessons for c in lesson.cells if _opens_a_panel(c))
    unused = [name for name in panels.__all__ if f"panels.{name}(" not in code]
    cells = [new_markdown_cell("# More panels"), new_code_cell("import pvbtutor as pvb")]
    for name in unused:
        output = new_output("display_data", metadata={"pvbtutor": {"panel": name}})
        cells += [
            new_markdown_cell((getattr(panels, name).__doc__ or "").partition("\n")[0]),
            new_code_cell(f"pvb.panels.{name}()", outputs=[output]),
        ]
    return {MORE_PANELS: new_notebook(cells=cells)} if unused else {}


def _opens_a_panel(cell: nbformat.NotebookNode) -> bool:
    return any(map(panel_title, cell.get("outputs", ())))


def _lesson(name: str, notebook: nbformat.NotebookNode, frames: int) -> Lesson:
    positions = [position for position, cell in enumerate(notebook.cells) if _opens_a_panel(cell)]
    room = BODY_SIZE - len(render_lesson(name, notebook, {}).body.encode())
    live = {}
    for position in positions:
        try:
            with quiet():
                panel = value_of_last_cell(notebook.cells[: position + 1])
        except Exception as error:  # the lessons of a clone can be edited
            raise StudyError(
                f"Could not open the panel in cell {position + 1} of the lesson {name} "
                f"({error!r}), so nothing was written. Check that the lesson runs."
            ) from error
        if can_be_filmed(panel):
            live[position] = live_panel(panel, position, frames=frames, size=room // len(positions))
            panel.close()
    return render_lesson(name, notebook, live)


def _require_untouched(paths: Iterable[Path]) -> None:
    for path in paths:
        if os.path.lexists(path) and not _is_untouched(path):
            raise StudyError(
                f"{path} is not a page that pvbtutor wrote, or it has been edited since, so "
                "nothing was written. Move it away, or choose another folder."
            )


def _sealed(page: bytes) -> bytes:
    """End a page with its checksum, by which a later export knows it for its own."""
    return page + _SEAL + hashlib.sha256(page).hexdigest().encode() + b" -->\n"


def _is_untouched(path: Path) -> bool:
    content = path.read_bytes() if path.is_file() else b""
    return content == _sealed(content.rpartition(_SEAL)[0])
