"""What a running method tells its user: progress on long runs, and one warning for its doubts."""

import inspect
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pvbtutor.errors import PVBWarning

SECONDS_BEFORE_A_BAR = 2.0

# A context variable, since warnings.catch_warnings is shared between threads and a panel
# may run while a cell does.
_quiet: ContextVar[bool] = ContextVar("quiet", default=False)
_no_bars: ContextVar[bool] = ContextVar("no_bars", default=False)


@contextmanager
def quiet(*, keep_progress: bool = False) -> Iterator[None]:
    """Hold back warnings and progress bars, for callers that show ``result.notes`` themselves."""
    warning_token = _quiet.set(True)
    progress_token = _no_bars.set(_no_bars.get() or not keep_progress)
    try:
        yield
    finally:
        _quiet.reset(warning_token)
        _no_bars.reset(progress_token)


def warn(notes: Sequence[str]) -> None:
    """Raise one PVBWarning for all the notes, pointing at the user's own line."""
    if not notes or _quiet.get():
        return
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("pvbtutor."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(" ".join(notes), PVBWarning, stacklevel=depth)


@contextmanager
def progress(total: int, label: str) -> Iterator[Callable[[int], None]]:
    """Yield ``advance(steps)``. A bar appears only once the run has proved to be long."""
    started, done = time.monotonic(), 0
    hidden = _no_bars.get()
    bar: Any = None

    def advance(steps: int) -> None:
        nonlocal bar, done
        done += steps
        _no_bars.set(True)  # from its first step on, this run speaks for those inside it
        if bar is not None:
            bar.update(steps)
        elif not hidden and done < total and time.monotonic() - started > SECONDS_BEFORE_A_BAR:
            from tqdm import tqdm

            # A notebook paints standard error pink, and keeps the strip after the bar has gone.
            in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
            stream = sys.stdout if in_notebook else sys.stderr
            bar = tqdm(
                file=stream,
                total=total,
                initial=done,
                desc=label,
                leave=False,
                ascii=" #",
                # No time to go: EM's slowest runs end last, so it would promise too much.
                bar_format="{l_bar}{bar}| {n_fmt} of {total_fmt}, {elapsed}",
                ncols=80,
            )

    try:
        yield advance
    finally:
        _no_bars.set(hidden)
        if bar is not None:
            bar.close()
