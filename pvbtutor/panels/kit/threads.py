"""What a panel needs to know about the kernel's threads, and to ask of them."""

import sys
from functools import partial
from typing import Any

import ipywidgets as widgets
from IPython import get_ipython

_subshell: str | None = None


def answering_the_page() -> bool:
    """Whether the kernel is handling a message from a widget, as opposed to running a cell."""
    try:
        shell: Any = get_ipython()
        return shell.kernel.get_parent()["header"]["msg_type"] == "comm_msg"
    except (AttributeError, LookupError):  # there is no ipykernel, or no message
        return False


def page_ignores_threads() -> bool:
    """Colab is reported to drop a thread's updates, without an error (colabtools issue 3373)."""
    return "google.colab" in sys.modules


def keep_apart_from_cells(widget: widgets.Widget) -> None:
    """Handle the page's messages to ``widget`` on the panels' own thread, and not as a cell.

    ipykernel and ipywidgets publish no way to do either, so this uses their private hooks. Where
    one is missing or fails, the panel waits for a running cell, as any widget does.
    """
    comm = widget.comm
    try:
        # A comm fires IPython's post_execute after each message, upon which matplotlib's inline
        # backend shows and closes pyplot's figures, even one that a running cell has half drawn.
        comm.handle_msg = comm._msg_callback or comm.handle_msg
        # ipykernel 7.4 asks this where a message should go. Its own answer is the shell that made
        # the widget, where the message would queue behind the cell.
        comm._reply_subshell_for = partial(_route, comm._reply_subshell_for)
    except AttributeError:
        return


def _route(usual_route: Any, *arguments: Any, **options: Any) -> Any:
    try:
        return _panels_subshell()
    except Exception:  # the kernel would drop the message, and the panel would look dead
        return usual_route(*arguments, **options)


def _panels_subshell() -> str | None:
    """Return one subshell for all panels. The kernel calls this from a single thread."""
    from ipykernel.kernelbase import Kernel

    global _subshell
    kernel: Any = Kernel.instance()
    subshells = kernel.shell_channel_thread.manager
    if _subshell not in subshells.list_subshell():
        _subshell = subshells._create_subshell()
    return _subshell
