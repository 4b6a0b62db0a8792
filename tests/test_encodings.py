"""Text is never read or written in the locale's encoding, which is cp1252 on much of Windows.

Ruff's PLW1514 is not enough: it misses subprocesses, and most paths whose type is not declared.
"""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ("pvbtutor", "tests", "tools", "benchmarks")


def relies_on_the_locale(call):
    options = {keyword.arg: keyword.value for keyword in call.keywords}
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
    if "encoding" in options:
        return False
    if name in ("read_text", "write_text"):
        return len(call.args) == (name == "write_text")
    if name in ("run", "Popen", "check_output"):
        return bool({"text", "universal_newlines"} & options.keys())
    if name != "open":
        return False
    if isinstance(call.func, ast.Name):
        mode = call.args[1] if len(call.args) > 1 else options.get("mode")
        return mode is None or is_text_mode(mode)
    # Images, archives and browsers have an open too, whose first argument is not a mode.
    return is_text_mode(call.args[0]) if call.args else not options


def is_text_mode(mode):
    return bool(re.fullmatch(r"'[rwax][t+]*'", ast.unparse(mode)))


def faults(source):
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    return [call for call in calls if relies_on_the_locale(call)]


@pytest.mark.parametrize(
    ("faulty", "sound"),
    [
        ("path.read_text()", "path.read_text('utf-8')"),
        ("path.write_text(text)", "path.write_text(text, encoding='utf-8')"),
        ("open(path)", "open(path, 'rb')"),
        ("path.open('w')", "Image.open(path)"),
        ("subprocess.run(command, text=True)", "subprocess.run(command)"),
    ],
)
def test_a_missing_encoding_is_recognised(faulty, sound):
    assert faults(faulty)
    assert not faults(sound)


def test_every_encoding_is_stated():
    files = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    assert Path(__file__) in files
    assert not [
        f"{path.relative_to(ROOT)}:{call.lineno}"
        for path in files
        for call in faults(path.read_text("utf-8"))
    ]
