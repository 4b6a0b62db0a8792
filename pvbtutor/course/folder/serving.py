"""Run JupyterLab on a folder of lessons, in this process and with this environment's kernel."""

import os
import signal
import sysconfig
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ipykernel.kernelspec import write_kernel_spec
from jupyterlab.labapp import LabApp

from pvbtutor.course.folder.jupyter_flags import CommandLine
from pvbtutor.course.folder.server_extension import configure
from pvbtutor.course.lesson_files import FIRST_LESSON

DEFAULTS = {
    "LabApp.default_url": f"/lab/tree/{FIRST_LESSON}",
    "ServerApp.allow_root": "True",  # a container often has no other user
    "Application.log_level": "WARN",  # or the address to open is lost among start-up messages
    # Each of these three would reach for the network.
    "LabApp.news_url": "None",
    "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    "LabApp.extension_manager": "readonly",
}
NEWS_PLUGIN = "@jupyterlab/apputils-extension:announcements"


def serve(folder: Path, given: CommandLine, announce: Callable[[str], None]) -> None:
    """Return once the server has stopped."""
    defaults = [
        f"--{name}={value}" for name, value in DEFAULTS.items() if name not in given.settings
    ]
    # So that pip and pvbtutor in a cell or terminal are this environment's, activated or not.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    server = LabApp.initialize_server([f"--ServerApp.root_dir={folder}", *defaults, *given.flags])
    server.web_app.settings["page_config_hook"] = _without_pop_ups
    configure(server)

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a second Ctrl-C does not wait
        server.stop(from_signal=True)

    # Jupyter's own handler asks a question in a terminal, and elsewhere leaves kernels running.
    signal.signal(signal.SIGINT, stop)
    with TemporaryDirectory(prefix="pvbtutor-", ignore_cleanup_errors=True) as kernels:
        # Lessons ask for "python3", a name that another environment may have registered.
        write_kernel_spec(Path(kernels, "python3"))
        server.kernel_spec_manager.kernel_dirs.insert(0, kernels)
        announce(f"JupyterLab is starting at {server.connection_url}. Stop it with Ctrl-C.")
        server.start()


def _without_pop_ups(_handler: object, page: dict[str, Any]) -> dict[str, Any]:
    """JupyterLab offers its news even with no feed. Unlike a setting, this lasts for one run."""
    disabled = [*page.get("disabledExtensions", []), NEWS_PLUGIN]
    return {**page, "disabledExtensions": disabled, "buildCheck": False}
