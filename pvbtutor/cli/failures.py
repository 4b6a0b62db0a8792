"""Report a failure that no command handled as one line, without a traceback."""

import errno
import os
import sys
import traceback
from contextlib import suppress
from typing import NoReturn

import click

from pvbtutor.writing import remedy_for

SHOW_TRACEBACK = "PVBTUTOR_TRACEBACK"
FAILURE_STATUS = 1
BUG_STATUS = 70  # EX_SOFTWARE, by the convention of sysexits.h


def exit_with(error: Exception) -> NoReturn:
    message, status = _describe(error)
    with suppress(OSError):  # standard error may be on the full disk too
        if os.environ.get(SHOW_TRACEBACK):
            traceback.print_exception(error)
        click.echo(f"Error: {message}", err=True)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # Python would try again on exit, and print that failure itself
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)


def _describe(error: Exception) -> tuple[str, int]:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        problem = "There is not enough memory."
        remedy = "Close other programs, or use a computer or an account with more memory."
    elif isinstance(error, OSError) and _was_printing(error):
        problem = f"Could not write to standard output: {error.strerror}."
        remedy = remedy_for(error)
    elif isinstance(error, OSError):
        problem = f"Could not use {error.filename or 'a file'}: {error.strerror or error}."
        remedy = "Check that it exists, that you may open it, and that its disk has free space."
    elif isinstance(error, ImportError):
        problem = f"Could not load a library: {_first_line(error)}."
        remedy = "If memory is limited, allow more. Otherwise install pvbtutor again."
    else:
        return (
            f"pvbtutor stopped because of a bug ({_first_line(error)}). To get the traceback for "
            f"a bug report, set the environment variable {SHOW_TRACEBACK}=1 and run this again.",
            BUG_STATUS,
        )
    return f"{problem} {remedy}", FAILURE_STATUS


def _was_printing(error: OSError) -> bool:
    """An error from a stream names no file. All printing, even of --help, is by ``click.echo``."""
    frames = traceback.walk_tb(error.__traceback__)
    return any(frame.f_code is click.echo.__code__ for frame, _ in frames)


def _first_line(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error).strip()}".splitlines()[0]
