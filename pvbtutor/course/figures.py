"""Figures for the lessons, in the course's colours and with a description for screen readers."""

from io import BytesIO
from typing import TYPE_CHECKING, Any

from pvbtutor.catalogue import METHODS
from pvbtutor.messages.display import as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHARPNESS = 2  # pixels of the PNG for each pixel of the page, as on a double-density screen


def figure(*, panes: int = 1, width: float = 7.0, height: float = 3.4) -> tuple["Figure", Any]:
    """Return a new figure and its axes, or a row of axes for several ``panes``."""
    from pvbtutor.plots.style import new_figure, tidy

    drawn = new_figure(width, height)
    axes = drawn.subplots(1, panes)
    for pane in drawn.axes:
        tidy(pane)
    return drawn, axes


def look(method: str) -> dict[str, str]:
    """Return a method's colour and marker, to pass on as in ``ax.plot(x, y, **look("bg"))``."""
    colour, marker = METHODS[method].look
    return {"color": colour, "marker": marker}


def show(drawn: "Figure", description: str) -> None:
    """Display a figure, with ``description`` as its alternative text and its caption."""
    from IPython.display import display

    display(
        {"image/png": _png(drawn), "text/plain": description},
        metadata={"image/png": {"alt": description, "width": round(drawn.bbox.width)}},
        raw=True,
    )
    # JupyterLab drops an output's alternative text, so a screen reader needs the words below it.
    caption = f'<p style="font-size: 0.9em; max-width: 60em"><i>{as_text(description)}</i></p>'
    display({"text/html": caption}, raw=True)


def _png(drawn: "Figure") -> bytes:
    from PIL import Image

    full, small = BytesIO(), BytesIO()
    drawn.savefig(full, format="png", dpi=SHARPNESS * drawn.dpi)
    # A drawing needs few colours, and 256 of them take half the room.
    Image.open(full).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(small, "png")
    return small.getvalue()
