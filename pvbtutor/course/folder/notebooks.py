"""Read and write notebooks, and find the files that Jupytext pairs with them."""

import warnings
from copy import deepcopy
from pathlib import Path

import jupytext
import nbformat
from jupytext.config import load_jupytext_config
from jupytext.paired_paths import paired_paths
from nbformat import NotebookNode


def read(path: Path) -> NotebookNode | None:
    """Read a notebook or a script. Return None if it is missing or damaged."""
    try:
        return parse(path.read_text(encoding="utf-8-sig"), path.suffix)
    except (OSError, UnicodeError):
        return None


def parse(text: str, suffix: str) -> NotebookNode | None:
    if not text.strip() or "\0" in text:  # what a crash leaves of a file
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # other editors leave out the cells' ids
            if suffix == ".ipynb":
                notebook = nbformat.reads(text, as_version=4)
            else:
                notebook = jupytext.reads(text, suffix)
        whole = all(cell.cell_type and isinstance(cell.source, str) for cell in notebook.cells)
    except MemoryError:  # which says nothing about the file
        raise
    except Exception:  # the readers have many errors, undocumented, for a damaged file
        return None
    return notebook if whole else None


def as_bytes(notebook: NotebookNode) -> bytes:
    return f"{nbformat.v4.writes(notebook)}\n".encode(errors="backslashreplace")


def as_script(notebook: NotebookNode) -> str:
    with warnings.catch_warnings(action="ignore"):
        return jupytext.writes(deepcopy(notebook), "py:percent")


def twins(path: Path, content: NotebookNode | None) -> list[Path]:
    """Return the other files that Jupytext would write on saving this one."""
    try:
        own = content.metadata.get("jupytext", {}).get("formats") if content else None
        pair = paired_paths(str(path), path.suffix, own or _configured_formats(path))
    except Exception:  # Jupytext cannot follow such a pairing either
        return []
    return [Path(name) for name, _ in pair if Path(name) != path]


def unpaired(notebook: NotebookNode, path: Path) -> NotebookNode:
    """Return a copy that stays a single file when it is saved at ``path``."""
    plain = deepcopy(notebook)
    plain.metadata.pop("jupytext", None)
    if twins(path, plain):  # a jupytext.toml pairs every notebook that does not say otherwise
        plain.metadata.jupytext = {"formats": "ipynb"}
    return plain


def _configured_formats(path: Path) -> str | None:
    config = load_jupytext_config(str(path))
    return config.default_formats(str(path)) if config else None
