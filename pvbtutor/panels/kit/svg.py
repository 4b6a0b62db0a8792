"""A matplotlib renderer that writes short SVG, quickly enough to follow a drag.

matplotlib's own reads rcParams as it goes, and writes an element for every marker.
"""

from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path

# Each kind of step in a path, and how many points it takes.
STEPS = {1: ("M", 1), 2: ("L", 1), 3: ("Q", 2), 4: ("C", 3), 79: ("Z", 1)}
AS_ZEROS = str.maketrans("123456789", "0" * 9)
CAPS = {"butt": "", "round": ' stroke-linecap="round"', "projecting": ' stroke-linecap="square"'}


class Pen(NamedTuple):
    """One style of stroke or marker. ``write`` takes points in pixels, and returns their SVG."""

    write: Callable[[Any], str]
    is_marker: bool


class SvgRenderer(RendererBase):
    """``scale`` is the figure's pixels for each point."""

    def __init__(self, width: float, height: float, scale: float) -> None:
        super().__init__()
        self._width, self._height, self._scale = width, height, scale
        self.prefix = f"m{uuid4().hex[:8]}"  # so that the ids of two pictures on a page differ
        self._elements: list[str] = []
        self._sizes: dict[tuple[str, int], Any] = {}  # of the texts met so far
        self.pens: list[Pen] = []  # those that the last artist used

    def elements(self, artist: Artist, name: str) -> str:
        """Draw an artist. ``name`` tells it from the others in its picture."""
        self._elements, self.pens, self._name = [], [], name
        artist.draw(self)
        return "".join(self._elements)

    def whole(self, elements: str) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self._width:g} '
            f'{self._height:g}" font-family="DejaVu Sans,Verdana,sans-serif" '
            f'stroke-linejoin="round" aria-hidden="true">{elements}</svg>'
        )

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._width, self._height

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        """All digits are equally wide, so a changing count is measured only once."""
        shape = s.translate(AS_ZEROS)
        if (key := (shape, hash(prop))) not in self._sizes:
            self._sizes[key] = super().get_text_width_height_descent(shape, prop, ismath)
        return self._sizes[key]

    def points_to_pixels(self, points: Any) -> Any:
        return points * self._scale

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        paint, clipped = self._paint(gc, rgbFace), self._clipping(gc)

        def write(points: Any) -> str:
            steps = _steps(path, self._from_top(points))
            return steps and clipped(f'<path d="{steps}"{paint}/>')

        self._use(Pen(write, is_marker=False), transform.transform(path.vertices))

    def draw_markers(
        self,
        gc: Any,
        marker_path: Any,
        marker_trans: Any,
        path: Any,
        trans: Any,
        rgbFace: Any = None,
    ) -> None:
        outline = _steps(marker_path, marker_trans.transform(marker_path.vertices) * (1, -1))
        shape, clipped = f'<path d="{outline}"{self._paint(gc, rgbFace)}', self._clipping(gc)
        name = f"{self.prefix}{self._name}-{len(self._elements)}"
        uses = "".join(f' marker-{part}="url(#{name})"' for part in ("start", "mid", "end"))

        def write(points: Any) -> str:
            places = _pairs(self._from_top(points[np.isfinite(points).all(axis=1)]))
            if not places:
                return ""
            if len(places) == 1:
                return clipped(f'{shape} transform="translate({places[0]})"/>')
            return clipped(
                f'<marker id="{name}" markerUnits="userSpaceOnUse" overflow="visible">{shape}/>'
                f'</marker><polyline points="{" ".join(places)}" fill="none"{uses}/>'
            )

        self._use(Pen(write, is_marker=True), trans.transform(path.vertices))

    def _use(self, pen: Pen, points: Any) -> None:
        self.pens.append(pen)
        self._elements.append(pen.write(points))

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        # A reader without our font gets another, fitted into the same room.
        width, _, _ = self.get_text_width_height_descent(s, prop, False)
        style = ' font-weight="bold"' if prop.get_weight() in ("bold", 700) else ""
        style += ' font-style="italic"' if prop.get_style() != "normal" else ""
        style += f' transform="rotate({-angle:g} {x:.1f} {y:.1f})"' if angle else ""
        words = escape(s).replace("$", "<tspan>$</tspan>")  # or Jupyter takes it for a formula
        self._elements.append(
            f'<text x="{x:.1f}" y="{y:.1f}" font-size="{prop.get_size() * self._scale:g}" '
            f'fill="{_colour(gc.get_rgb())}" textLength="{width:.1f}" '
            f'lengthAdjust="spacingAndGlyphs"{style}>{words}</text>'
        )

    def _from_top(self, points: Any) -> Any:
        return points * (1, -1) + (0, self._height)

    def _paint(self, gc: Any, face: Any) -> str:
        if face is not None and gc.get_forced_alpha():
            face = (*face[:3], gc.get_alpha())
        paint = f' fill="{"none" if face is None else _colour(face)}"'
        if width := gc.get_linewidth() * self._scale:
            paint += f' stroke="{_colour(gc.get_rgb())}" stroke-width="{width:.3g}"'
            paint += CAPS[gc.get_capstyle()]
            if (dashes := gc.get_dashes()[1]) is not None:
                paint += f' stroke-dasharray="{" ".join(f"{d * self._scale:.3g}" for d in dashes)}"'
        return paint

    def _clipping(self, gc: Any) -> Callable[[str], str]:
        """Return a wrapper for elements: an inner ``svg`` cuts off what lies outside the axes."""
        if (box := gc.get_clip_rectangle()) is None:
            return str
        (left, bottom), (right, top) = box.get_points().tolist()
        bounds = (left, self._height - top, right - left, top - bottom)
        x, y, width, height = (f"{number:.1f}" for number in bounds)
        place = f'x="{x}" y="{y}" width="{width}" height="{height}"'
        return lambda element: f'<svg {place} viewBox="{x} {y} {width} {height}">{element}</svg>'


def _pairs(points: Any) -> list[str]:
    return ("%g,%g " * len(points) % tuple(points.round(1).ravel().tolist())).split()


def _steps(path: Path, points: Any) -> str:
    """Spell out a path. A missing point lifts the pen."""
    pairs = _pairs(points)
    codes = [2] * len(pairs) if path.codes is None else np.asarray(path.codes).tolist()
    steps, at, lifted = [], 0, True
    while at < len(pairs):
        letter, count = STEPS[codes[at]]
        if letter == "Z":
            steps.append("" if lifted else letter)
        elif "n" in (through := " ".join(pairs[at : at + count])):  # nan or inf
            lifted = True
        else:
            steps.append(f"M{pairs[at + count - 1]}" if lifted else letter + through)
            lifted = False
        at += count
    return "".join(steps)


def _colour(rgba: Any) -> str:
    return "#" + bytes(round(255 * part) for part in rgba).hex().removesuffix(
        "ff" if len(rgba) == 4 else ""
    )
