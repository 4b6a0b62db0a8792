"""Drive a real panel through its settings, and keep what it shows at each for player.js."""

import json
import re
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from pvbtutor.course.site.scenes import Scene, plan
from pvbtutor.course.site.stops import reading, tidy
from pvbtutor.messages.display import as_text
from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.notes import quiet
from pvbtutor.panels.kit.markup import notes_list
from pvbtutor.panels.kit.panel import Panel, Settings

SECONDS = 9.0  # of processor time for one panel: a slow panel or computer gets fewer frames
GROWTH = 5  # how many times as many frames each film may have as the one before
_BEFORE_A_TAG = re.compile(r"(?=<[a-zA-Z])")


class Frame(NamedTuple):
    sentence: str
    numbers: str = ""
    about: str = ""
    background: str = ""
    foreground: str = ""
    disabled: Sequence[int] = ()


class Camera:
    """Start 0 is the panel as it opens, and each further start is a preset chosen from there."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._frames: dict[tuple[Any, ...], Frame] = {}
        self.main = {name: panel._controls[name] for name in panel._main}
        opening = panel._settings()
        self.starts = [
            {name: tidy(value) for name, value in {**opening, **preset}.items()}
            for preset in ({}, *panel._presets.values())
        ]

    def frame(self, settings: Settings) -> Frame:
        key = tuple(settings.items())
        if key not in self._frames:
            self._frames[key] = self._shoot(settings)
        return self._frames[key]

    def film(self, frames: int, size: int) -> str:
        """Return JSON of at most ``frames`` frames and ``size`` bytes, or of the starts alone.

        A first, coarse film shows what a frame costs. Finer ones follow while there is time.
        """
        deadline = time.process_time() + SECONDS
        self._panel._picture.dragging = True  # so that axes widen where they must, and then stay
        for start in self.starts:
            self.frame(start)
        film = self._packed(plan(self.main, self.starts, 0))
        budget, taken = min(frames, len(self.starts) * (1 + 2 * len(self.main))), 0
        while budget > taken:
            began, known = time.process_time(), len(self._frames)
            finer = self._packed(plan(self.main, self.starts, budget))
            if len(finer) > size:
                break
            now = time.process_time()
            pace = max(len(self._frames) - known, 1) / max(now - began, 0.001)
            if not taken:
                self._forget_narrower_axes()
            film, taken = finer, budget
            room = 0.95 * taken * size / len(film)
            budget = int(min(frames, GROWTH * taken, room, pace * (deadline - now)))
        return film

    def _forget_narrower_axes(self) -> None:
        widest = self._panel._picture.background()
        self._frames = {
            key: frame for key, frame in self._frames.items() if frame.background == widest
        }

    def held(self, settings: Settings) -> str:
        """List the settings that the page has no control for."""
        items = [
            f"<li>{as_text(control.description)}: <b>{as_text(reading(control, settings[name]))}"
            "</b></li>"
            for name, control in self._panel._controls.items()
            if name not in self.main
        ]
        return "".join(items)

    def _shoot(self, settings: Settings) -> Frame:
        panel = self._panel
        panel._set(_as_offered(panel, settings))
        if panel._settings() != settings:
            raise RuntimeError(f"{panel!r} did not take the settings {settings}.")
        try:
            with quiet():
                view = panel._view(panel._settings())
        except StudyError as error:
            return Frame(panel._explain(error))
        return Frame(
            view.sentence,
            view.numbers + notes_list(view.notes),
            view.about or panel._title,
            panel._picture.background(),
            panel._picture.foreground(),
            [index for index, control in enumerate(self.main.values()) if control.disabled],
        )

    def _packed(self, scenes: Sequence[Scene]) -> str:
        pieces: dict[str, int] = {}
        backgrounds: dict[str, int] = {}

        def shared(text: str) -> list[int]:
            """Most tags recur from frame to frame, so each is stored once and then numbered."""
            tags = filter(None, _BEFORE_A_TAG.split(text))
            return [pieces.setdefault(tag, len(pieces)) for tag in tags]

        def packed(scene: Scene, settings: Settings) -> dict[str, Any]:
            frame = self.frame(settings)
            return {
                "at": [stops.index(settings[name]) for name, stops in scene.stops.items()],
                "sentence": shared(frame.sentence),
                "numbers": shared(frame.numbers),
                "about": shared(frame.about),
                "background": backgrounds.setdefault(frame.background, len(backgrounds)),
                "foreground": shared(frame.foreground),
                "disabled": frame.disabled,
            }

        places = {
            tuple(settings.items()): (scene_number, frame_number)
            for scene_number, scene in enumerate(scenes)
            for frame_number, settings in enumerate(scene)
            if scene.is_grid or settings == scene.start
        }
        film: dict[str, Any] = {
            "starts": [places[tuple(start.items())] for start in self.starts],
            "scenes": [
                {
                    "stops": [
                        [reading(self.main[name], stop) for stop in stops]
                        for name, stops in scene.stops.items()
                    ],
                    "held": self.held(scene.start),
                    "isGrid": scene.is_grid,
                    "frames": [packed(scene, settings) for settings in scene],
                }
                for scene in scenes
            ],
        }
        film["backgrounds"] = [shared(background) for background in backgrounds]
        film["pieces"] = list(pieces)
        text = json.dumps(film, separators=(",", ":"))
        # Nothing else can end the <script> element that holds the film, or hide its end.
        return re.sub("<(?=!|/?script)", r"\\u003c", text, flags=re.IGNORECASE)


def _as_offered(panel: Panel, settings: Settings) -> Settings:
    """A control with a list of values accepts only those, to the last digit."""
    offered = {
        name: {tidy(value): value for value in getattr(control, "_options_values", ())}
        for name, control in panel._controls.items()
    }
    return {name: offered[name].get(value, value) for name, value in settings.items()}
