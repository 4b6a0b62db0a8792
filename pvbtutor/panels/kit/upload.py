"""Choosing a data file, by uploading it or from those that are already in the course folder."""

import math
import os
from collections.abc import Callable
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from pvbtutor.messages.display import as_text
from pvbtutor.panels.kit.controls import button, hint, row, styled
from pvbtutor.reading.formats.archives import read_to_limit

MEGABYTE = 1_000_000
TOO_LARGE = "application/x-pvb-too-large"  # the type of the stand-in that upload.js sends
SCRIPT = files(__package__).joinpath("upload.js").read_text(encoding="utf-8")
DATA_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".dta", ".sav", ".zsav", ".por", ".sas7bdat", ".xpt", ".zip", ".gz"),
)
# The button's own label ends in a count of files, which would mislead: it is emptied at once.
STYLE = """
.pvb-panel .pvb-picker .widget-upload { font-size: 0; }
.pvb-picker .widget-upload::after { content: "Upload a file" / ""; font-size: 12px; }
.pvb-panel .pvb-picker .pvb-row { flex-wrap: nowrap; margin: 0; }
.pvb-panel .pvb-picker .pvb-button { flex: none; margin: 1px 4px 0 0; }
.pvb-panel .pvb-picker .pvb-choice { flex: 1 1 0; min-width: 0; margin: 1px 4px 0 0; }
.pvb-picker .pvb-choice > .widget-label { position: absolute; clip-path: inset(50%); }
.pvb-picker [role="alert"] { border-left: 3px solid #d55e00; padding-left: 6px; line-height: 1.4; }
"""


class FilePicker(widgets.VBox):
    """An upload button and a list of the data files in the notebook's folder.

    ``receive`` is called with the name and the content of each file that is chosen.
    """

    def __init__(self, receive: Callable[[str, bytes], None]) -> None:
        self._receive = receive
        self._folder = Path.cwd()
        self._last_opened: str | None = None
        # A server that pvbtutor starts sets this variable. Others accept Tornado's 10 MB.
        self._limit = int(os.environ.get("PVBTUTOR_UPLOAD_LIMIT", 10 * MEGABYTE))

        self.upload = widgets.FileUpload(description="Upload a file", icon="")
        styled(self.upload, "pvb-button", f"pvb-limit:{self._limit}")
        self.upload.observe(self._uploaded, "value")
        self.menu = widgets.Dropdown(description="Or choose a file in the course folder")
        styled(self.menu, "pvb-choice")
        self.menu.observe(self._chosen, "value")
        self.message = widgets.HTML()
        once = f"window.pvbUpload ??= (() => {{{SCRIPT}; return true}})()"
        script = widgets.HTML(f'<style onload="{escape(once)}">{STYLE}</style>')
        super().__init__(
            [
                styled(script, "pvb-script"),
                row(self.upload, hint(f"up to {self._limit // MEGABYTE} MB")),
                row(self.menu, button("Refresh", self.refresh)),
                self.message,
            ]
        )
        self.add_class("pvb-picker")
        self.refresh()

    def refresh(self) -> None:
        """List the folder again. Nothing stays chosen, so an edited file can be chosen again."""
        names = data_files(self._folder)
        self.menu.index = None
        first = "Or choose from the folder" if names else "No data files in the folder"
        self.menu.options = [(first, None), *((name, name) for name in names)]
        self.menu.index = 0

    def forget(self) -> None:
        """Return to the state in which no file has been chosen."""
        self._last_opened, self.message.value = None, ""
        self.refresh()

    def _chosen(self, change: Any) -> None:
        if change.new is None:
            return
        try:
            with (self._folder / change.new).open("rb") as file:
                content = read_to_limit(file)
        except OSError as error:
            self._refuse(f"{change.new} could not be opened ({error.strerror}).")
        else:
            self._open(Path(change.new).name, content)

    def _uploaded(self, change: Any) -> None:
        if not change.new:
            return
        if isinstance(change.new, dict):  # ipywidgets 7
            (file,) = change.new.values()
            file = file["metadata"] | {"content": file["content"]}
        else:
            (file,) = change.new
        # A full button would take the same file for unchanged, and could save it in the notebook.
        self._empty_the_button()
        content = bytes(file["content"])
        if file["type"] == TOO_LARGE:
            self._refuse(
                f"{file['name']} was not opened: it has {math.ceil(int(content) / MEGABYTE):,} MB, "
                f"and the limit for an upload here is {self._limit // MEGABYTE} MB. Put the file "
                "in the course folder (in JupyterLab, drag it into the file browser), press "
                "Refresh, and choose it from the list."
            )
        else:
            self.refresh()
            self._open(file["name"], content)

    def _empty_the_button(self) -> None:
        if isinstance(self.upload.value, dict):  # ipywidgets 7
            self.upload.metadata, self.upload.data = [], []
            self.upload.set_trait("value", {})
        else:
            self.upload.value = ()

    def _open(self, name: str, content: bytes) -> None:
        self._last_opened, self.message.value = name, ""
        self._receive(name, content)

    def _refuse(self, reason: str) -> None:
        self.refresh()
        if self._last_opened:
            reason += f" The panel still shows the previous file, {self._last_opened}."
        self.message.value = f'<div role="alert">{as_text(reason)}</div>'


def data_files(folder: Path) -> list[str]:
    """The data files in a folder and in the folders directly inside it, as relative paths."""
    paths = (path.relative_to(folder) for pattern in ("*", "*/*") for path in folder.glob(pattern))
    names = [
        path.as_posix()
        for path in paths
        if path.suffix.lower() in DATA_SUFFIXES
        # Excel keeps a lock file, ~$name.xlsx, beside a workbook that is open.
        and not any(part.startswith((".", "~$")) for part in path.parts)
    ]
    return sorted(names, key=str.casefold)
