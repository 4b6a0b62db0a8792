"""The files that set the course up: the Makefile, conda's and Binder's, and CI's."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
FROM_CONDA = ("ipykernel", "ipywidgets", "jupyterlab")

needs_make = pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs make")

# Stands in for Python, and records what it is asked to do.
PYTHON = """#!/bin/sh
case "$1 $2" in
    -c*) test ! -e too-old ;;
    "-m venv") mkdir -p .venv/bin && cp "$0" .venv/bin/python && echo venv >> calls ;;
    "-m pip") echo pip >> calls && test ! -e offline ;;
    *) echo "$*" >> calls ;;
esac
"""


@pytest.mark.parametrize(
    ("file", "itself"), [("environment.yml", ["--editable ."]), ("binder/environment.yml", [])]
)
def test_conda_environments_follow_pyproject(file, itself):
    oldest = PROJECT["requires-python"].removeprefix(">=")
    environment = yaml.safe_load((ROOT / file).read_text(encoding="utf-8"))
    python, *from_conda, pip, from_pip = environment["dependencies"]
    assert (environment["name"], environment["channels"]) == ("pvbtutor", ["conda-forge"])
    assert (python, pip) == (f"python={oldest}", "pip")
    assert from_conda == [each for each in PROJECT["dependencies"] if each.startswith(FROM_CONDA)]
    others = [each for each in PROJECT["dependencies"] if each not in from_conda]
    assert from_pip == {"pip": others + itself}


def test_every_floor_is_the_version_that_is_tested():
    pins = dict(
        re.findall(
            r"(?m)^(\S+)==(\S+)", (ROOT / "tools" / "oldest.txt").read_text(encoding="utf-8")
        )
    )
    for needed in map(Requirement, PROJECT["dependencies"]):
        (floor,) = (bound.version for bound in needed.specifier if bound.operator == ">=")
        assert needed.name in pins, f"Add {needed.name}=={floor} to tools/oldest.txt"
        assert Version(pins[needed.name]) == Version(floor), needed.name


def test_the_check_of_old_versions_sees_what_an_install_replaced():
    replaced = runpy.run_path(str(ROOT / "tools" / "check_oldest.py"))["replaced"]
    before = {"numpy": "1.26.0", "scipy": "1.11.4", "numba": "0.59.0"}
    assert replaced(before, {**before, "pvbtutor": "0.1.0"}) == []
    assert replaced(before, {"numpy": "2.4.6", "scipy": "1.11.4"}) == [
        "numpy 1.26.0 with 2.4.6",
        "numba 0.59.0 with nothing",
    ]


def test_binder_installs_the_package_and_stops_at_a_failure():
    script = (ROOT / "binder" / "postBuild").read_text(encoding="utf-8")
    assert script.startswith("#!/usr/bin/env bash\nset -e")
    assert "--editable ." in script


def test_binders_server_accepts_the_uploads_that_it_promises(tmp_path):
    (tmp_path / "jupyter_server_config.d").mkdir()
    shutil.copy(ROOT / "binder" / "server_extension.json", tmp_path / "jupyter_server_config.d")
    program = """if True:
        import os
        from jupyter_server.serverapp import ServerApp
        server = ServerApp()
        server.initialize([], new_httpserver=False)
        print(server.web_app.settings["websocket_max_message_size"])
        print(os.environ["PVBTUTOR_UPLOAD_LIMIT"])
    """
    environment = os.environ | {"JUPYTER_CONFIG_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment)
    accepted, promised = map(int, printed.split())
    assert accepted > promised >= 100 * 2**20


@pytest.fixture
def make(tmp_path):
    """Run make in a bare copy of the project, and return the result and Python's calls."""
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
        os.utime(tmp_path / name, (1e9, 1e9))
    (tmp_path / "python").write_text(PYTHON, encoding="utf-8")
    (tmp_path / "python").chmod(0o755)

    def run(*words):
        (tmp_path / "calls").write_text("", encoding="utf-8")
        result = subprocess.run(
            ["make", "PYTHON=./python", *words],
            cwd=tmp_path,
            env={"PATH": os.environ["PATH"]},  # without the flags of a make that runs these tests
            capture_output=True,
            text=True,
            encoding="utf-8",
        )
        return result, (tmp_path / "calls").read_text(encoding="utf-8").splitlines()

    return run


@needs_make
def test_make_installs_once(make):
    assert make("lab")[1] == ["venv", "pip", "-m pvbtutor lab"]
    assert make("lab", "ARGS=--port 1")[1] == ["-m pvbtutor lab --port 1"]
    assert make("test")[1] == ["pip", "-m pytest"]
    assert make("notebooks", "ARGS=04")[1] == ["tools/run_notebooks.py 04"]


@needs_make
def test_make_retries_a_failed_install(make, tmp_path):
    (tmp_path / "offline").touch()
    result, calls = make("lab")
    assert (result.returncode, calls) == (2, ["venv", "pip"])
    (tmp_path / "offline").unlink()
    assert make("lab")[1] == ["pip", "-m pvbtutor lab"]


@needs_make
def test_make_says_when_python_is_too_old(make, tmp_path):
    (tmp_path / "too-old").touch()
    result, calls = make("lab")
    assert (result.returncode, calls) == (2, [])
    assert f"needs Python {PROJECT['requires-python'][2:]} or later" in result.stderr
