"""Tell a folder from Jupyter's flags and their values on a command line."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pvbtutor.messages.errors import StudyError
from pvbtutor.messages.validation import suggestion

_NEED_NO_SERVER = ("--help-all", "--version", "--generate-config")


@dataclass(frozen=True)
class CommandLine:
    folder: Path | None
    flags: list[str]
    settings: set[str]  # those that the flags set, by their full names: ServerApp.port


def require_jupyterlab() -> Any:
    """Return its application. Only a server and its flags need it, so it may be absent."""
    try:
        from jupyterlab.labapp import LabApp
    except ImportError as error:
        raise StudyError(
            f"JupyterLab is needed to start a server or read its flags, and is missing ({error}). "
            "Install it with: python -m pip install jupyterlab. "
            "Or prepare the lessons for another editor with: pvbtutor lab FOLDER --copy-only"
        ) from None
    return LabApp


def answer_if_no_server_is_needed(words: Sequence[str]) -> None:
    """Let JupyterLab act on a flag such as --help-all, and exit."""
    if asked := [word for word in words if word in _NEED_NO_SERVER]:
        require_jupyterlab().launch_instance(asked)


def parse(words: Sequence[str]) -> CommandLine:
    folders, flags, settings = [], [], set()
    switches, aliases = _known_flags() if any(w.startswith("-") for w in words) else (set(), {})
    remaining = iter(words)
    for word in remaining:
        flag, equals, value = word.partition("=")
        name = flag.lstrip("-")
        if not word.startswith("-"):
            folders.append(word)
        elif name in switches and not equals:
            flags.append(word)
        elif name in aliases or "." in name:
            if not equals and (value := next(remaining, "--")).startswith("--"):
                raise StudyError(f"{flag} needs a value, as in {flag}=VALUE.")
            setting = str(aliases.get(name, name))
            if setting == "ServerApp.root_dir":
                folders.append(value)
            else:
                flags.append(f"--{name}={value}")
                settings.add(setting)
        else:
            known = [f"--{known}" for known in ("copy-only", "update", *switches, *aliases)]
            raise StudyError(
                f"Neither pvbtutor lab nor JupyterLab has the flag {word}.{suggestion(flag, known)}"
            )
    if len(folders) > 1:
        raise StudyError(
            f"Give one folder, not {' and '.join(map(repr, folders))}. "
            "Put quotation marks around a name that has spaces."
        )
    return CommandLine(Path(folders[0]).expanduser() if folders else None, flags, settings)


def _known_flags() -> tuple[set[str], dict[Any, Any]]:
    """Return the flags that stand alone, and those that take a value."""
    lab = require_jupyterlab()
    from jupyter_server import serverapp

    return {*serverapp.flags, *lab.flags}, {**serverapp.aliases, **lab.aliases}
