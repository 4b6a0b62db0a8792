"""The command and the own-study panel give advice in flags and controls, never in Python."""

import ast
import re
import runpy
import sys
from base64 import b64decode
from pathlib import Path
from types import SimpleNamespace

import click
import pytest
from click.testing import CliRunner

import pvbtutor as pvb
from pvbtutor import advice
from pvbtutor.cli import main
from pvbtutor.messages.remedies import advising, reworded
from pvbtutor.panels.own_study.views import results_view

PACKAGE = Path(pvb.__file__).parent
# Neither the command nor the panel shows these parts' messages.
ELSEWHERE = ("advice.py", "cli", "course", "datasets", "panels", "plots", "simulation")
PYTHON = re.compile(
    r"\bpvb\.\w|\b[a-z_]{2,}=[\w'\"({\[.]|\w\(\)|\b(result|study)\.[a-z]|\bmax_iter\b"
    r"|\b(Raise|Increase) [a-z]|\bmore (draws|replicates|samples)|fewer hidden|other priors that"
)
# Words of the messages that only an argument given in Python can bring about.
NEEDS_PYTHON = (
    "The first argument must be a Study",
    "Study takes a pandas DataFrame",
    "read_study takes a file's path",
    "compare needs the result",
    "pvb.MidP(...), pvb.Bootstrap(...) or None",
    "has no prior for",
    "hajivandi needs a prior",
    "resample='verified'",
    "acceleration='regression' needs",
    "with cutoff=",
    "pvb.em or pvb.sensitivity_curve",
)


def messages():
    """Yield every string with a space in it, other than docstrings, with 0 for each field."""
    for path in sorted(PACKAGE.rglob("*.py")):
        if path.relative_to(PACKAGE).parts[0] in ELSEWHERE and "own_study" not in path.parts:
            continue
        skipped = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            text = getattr(node, "value", None)
            if isinstance(node, ast.Expr):
                skipped.add(node.value)
            elif isinstance(node, ast.JoinedStr):
                skipped.update(node.values)
                text = "".join(v.value if isinstance(v, ast.Constant) else "0" for v in node.values)
            if node not in skipped and isinstance(text, str) and " " in text.strip():
                yield re.sub("<[a-z][^>]*>", "", text)


MESSAGES = list(messages())


@pytest.mark.parametrize("setting", ["command", "panel"])
def test_every_message_has_a_wording_without_python(setting):
    with advising(setting):
        shown = [reworded(text) for text in MESSAGES if not any(w in text for w in NEEDS_PYTHON)]
    assert [text for text in shown if PYTHON.search(text)] == [], "Add these to pvbtutor/advice.py"


def test_no_rule_outlives_its_message():
    phrases = [*advice.INSTEAD, *advice.EQUIVALENTS["command"], *advice.EQUIVALENTS["panel"]]
    everything = " ".join(MESSAGES)
    assert [p for p in [*phrases, *NEEDS_PYTHON] if " " in p and p not in everything] == []


def test_a_users_own_words_are_left_alone():
    own = "Column 'pvb.bg' of pvb.em.csv has \"it's pvb.mi\" among those with pvb.ipw = pvb.spe."
    with advising("command"):
        assert reworded(f"{own} Use pvb.bg.") == f"{own} Use --methods bg."
    assert reworded("Use pvb.bg.") == "Use pvb.bg."


def test_the_command_and_its_report_name_flags(tmp_path):
    report = tmp_path / "out.html"
    arguments = ["analyze", "--counts", "30,20,0,0,0,450", "--report", str(report)]
    for text in (CliRunner().invoke(main, arguments).stderr, report.read_text(encoding="utf-8")):
        assert "--methods hajivandi --prevalence A,B" in text
        assert "pvb." not in text


def test_the_panel_and_its_report_name_controls():
    study = pvb.Study.from_counts(s1=40, r1=10, u1=10, s0=5, r0=45, u0=150)
    with advising("panel"):
        _, shown = results_view(study, "mine.csv", ["loglinear"], [], 0.95)
    report = b64decode(re.search('text/html;base64,([^"]+)', shown)[1]).decode()
    for text in (shown, report):
        assert "which assumes MAR" in text
        assert "mechanism=" not in text
        assert "pvb." not in text


@pytest.mark.parametrize("start", [main, lambda: runpy.run_module("pvbtutor")])
def test_windows_does_not_expand_a_star(start, tmp_path, monkeypatch, capsys):
    cells = ["1,1,40", "1,0,10", "1,*,10", "0,1,5", "0,0,45", "0,*,150"]
    (tmp_path / "mine.csv").write_text("\n".join(["T,D,n", *cells]), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**{**vars(click.core.os), "name": "nt"}))
    command = "pvbtutor analyze mine.csv --test T --disease D --count n --missing *"
    monkeypatch.setattr(sys, "argv", command.split())
    with pytest.raises(SystemExit, match=r"^0$"):
        start()
    assert f"{48 / 68:.3f}" in capsys.readouterr().out
