import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import jupytext
import nbformat
import pytest
from click.testing import CliRunner
from nbformat.sign import NotebookNotary

from pvbtutor import writing
from pvbtutor.cli import main
from pvbtutor.course import lesson_files
from pvbtutor.course.folder import trust
from pvbtutor.course.folder.jupyter_flags import parse
from pvbtutor.course.lesson_files import FIRST_LESSON, LESSONS, shipped_notebooks

MINE = "my_answer = 42"


@pytest.fixture(autouse=True)
def away_from_home(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    monkeypatch.chdir(tmp_path)


def copy(*words):
    return CliRunner().invoke(main, ["lab", "--copy-only", *map(str, words)])


@pytest.fixture
def lesson(tmp_path):
    assert copy("course").exit_code == 0
    return tmp_path / "course" / FIRST_LESSON


def work_in(path):
    content = jupytext.read(path)
    content.cells.append(nbformat.v4.new_code_cell(MINE))
    jupytext.write(content, path)
    os.utime(path, (1e9, 1e9))


def state(folder):
    return {
        path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.glob("[!._]*")
    }


def test_every_lesson_is_copied_as_one_plain_notebook_with_its_outputs(lesson):
    assert sorted(os.listdir("course")) == [path.name for path in shipped_notebooks()]
    for shipped in shipped_notebooks():
        copied = nbformat.read(Path("course", shipped.name), as_version=4)
        nbformat.validate(copied)
        assert copied.cells == nbformat.read(shipped, as_version=4).cells
        assert "jupytext" not in copied.metadata


def test_a_second_run_touches_nothing(lesson):
    work_in(lesson)
    Path("course", "notes.txt").write_text("mine", encoding="utf-8")
    lesson.with_suffix(".py").write_text("exported = True", encoding="utf-8")
    before = state(Path("course"))
    assert copy("course").output == f"The course is in {lesson.parent}\n"
    assert state(Path("course")) == before


def test_deleting_a_lesson_gives_a_fresh_one(lesson):
    fresh = lesson.read_bytes()
    lesson.unlink()
    assert "Copied 1 lesson." in copy("course").output
    assert lesson.read_bytes() == fresh


@pytest.mark.parametrize("text", ['{"cells": [', "[]", '{"nbformat": 4, "cells": [{}]}'])
def test_a_damaged_notebook_is_kept(lesson, text):
    lesson.write_text(text, encoding="utf-8")
    assert "cannot be read as a notebook" in copy("course", "--update").output
    assert lesson.read_text(encoding="utf-8") == text


def test_only_a_server_needs_jupyterlab():
    absent = "import sys; sys.modules.update(jupyterlab=None, jupyter_server=None, ipykernel=None)"
    command = [sys.executable, "-c", f"{absent}; from pvbtutor.cli import main; main()", "lab"]
    subprocess.run([*command, "course", "--copy-only"], check=True, capture_output=True)
    assert Path("course", FIRST_LESSON).exists()
    refused = subprocess.run([*command, "other"], capture_output=True, text=True, encoding="utf-8")
    assert refused.stderr.startswith("Error: JupyterLab is needed")
    assert not Path("other").exists()


def test_a_failed_write_leaves_no_half_file(tmp_path):
    with pytest.raises(TypeError):
        writing.create(tmp_path / "half", None)
    assert not os.listdir(tmp_path)


def test_without_a_folder_a_checkout_is_opened_in_place(tmp_path, monkeypatch):
    notebooks = shutil.copytree(LESSONS, tmp_path / "clone" / "notebooks")
    command = import_module("pvbtutor.cli.lab")
    monkeypatch.setattr(command, "IN_A_CHECKOUT", True)
    for module in (command, lesson_files):
        monkeypatch.setattr(module, "LESSONS", notebooks)
    before = state(notebooks)
    assert copy().output == f"The course is in {notebooks}\n"
    assert state(notebooks) == before


def test_without_a_folder_an_install_makes_one_and_never_one_inside_it(tmp_path, monkeypatch):
    monkeypatch.setattr(import_module("pvbtutor.cli.lab"), "IN_A_CHECKOUT", False)
    assert "Copied" in copy().output
    monkeypatch.chdir("pvbtutor-course")
    assert copy().output == f"The course is in {tmp_path / 'pvbtutor-course'}\n"


def test_only_a_checkouts_committed_lessons_are_trusted(tmp_path, monkeypatch):
    path = tmp_path / "notebooks" / FIRST_LESSON
    path.parent.mkdir()
    committed = nbformat.read(LESSONS / FIRST_LESSON, as_version=4)
    nbformat.write(committed, path)
    git = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=0"]
    for words in (["init"], ["add", "notebooks"], ["commit", "-m", "Add"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    work_in(path)
    monkeypatch.setattr(trust, "IN_A_CHECKOUT", True)
    monkeypatch.setattr(trust, "shipped_notebooks", lambda: [path])
    trust.trust_lessons()
    notary = NotebookNotary()
    assert notary.check_signature(committed)
    assert not notary.check_signature(nbformat.read(path, as_version=4))


@pytest.mark.parametrize(
    ("line", "folder", "flags"),
    [
        ("", None, []),
        ("--port 8890", None, ["--port=8890"]),
        ("--port 8890 mine", "mine", ["--port=8890"]),
        ("--no-browser mine -y", "mine", ["--no-browser", "-y"]),
        (
            "mine --ip=::1 --ServerApp.base_url /a/",
            "mine",
            ["--ip=::1", "--ServerApp.base_url=/a/"],
        ),
        ("--notebook-dir mine", "mine", []),
    ],
)
def test_the_folder_is_told_from_the_values_of_flags(line, folder, flags):
    given = parse(line.split())
    assert (given.folder, given.flags) == (folder and Path(folder), flags)


def test_jupyters_help_makes_no_folder(tmp_path):
    result = CliRunner().invoke(main, ["lab", "mine", "--help-all"])
    assert result.exit_code == 0
    assert "--ServerApp.port" in result.output
    assert not Path("mine").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--no-browsr", "Did you mean '--no-browser'?"),
        ("mine --port", "--port needs a value"),
        ("--port --no-browser", "--port needs a value"),
        ("my course", "Give one folder, not 'my' and 'course'."),
        ("mine --port 1", "starts no server"),
        ("taken", "Could not write"),
        ("taken/course", "Could not write"),
    ],
)
def test_a_mistake_gets_one_message_and_makes_nothing(tmp_path, line, message):
    Path("taken").touch()
    result = copy(*line.split())
    assert result.exit_code == 1
    assert message in result.output
    assert os.listdir(tmp_path) == ["taken"]
