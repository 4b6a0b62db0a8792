"""The analyze command."""

import errno
import os
import shutil
import subprocess
import sys
from inspect import signature
from io import BytesIO, StringIO, TextIOWrapper
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
from click.testing import CliRunner

import pvbtutor as pvb
from pvbtutor.catalogue import METHODS
from pvbtutor.cli import main
from pvbtutor.cli.output import print_results

FILE = "--test test --disease disease"
SIX = "--counts 40,10,10,5,45,150"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[1] / "data" / "intake", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def analyze(line):
    return CliRunner().invoke(main, ["analyze", *line.split()], catch_exceptions=False)


def numbers(line):
    run = analyze(f"{line} --format csv")
    assert run.exit_code == 0, run.stderr
    return pd.read_csv(StringIO(run.stdout), index_col=[0, 1])


@pytest.mark.parametrize(
    "line",
    [
        SIX,
        f"semicolons.csv {FILE} --encoding latin-1",
        f"workbook.xlsx {FILE} --sheet Patients",
        f"counts.csv {FILE} --count n",
        f"flagged.csv {FILE} --verified verified",
        f"one_two.csv {FILE} --positive test=1 --negative Disease=2",
        f"nines.csv {FILE} --missing 999 --missing -9",
        f"nines.csv {FILE} --missing disease=999",
    ],
)
def test_every_way_in_gives_the_same_answer(line):
    assert numbers(line).loc["Se", "estimate"].to_dict() == {
        "CCA (uncorrected)": 0.889,
        "BG": 0.706,
    }


def test_options_reach_the_methods():
    study = pvb.datasets.spect()
    study.to_frame().to_csv("spect.csv", index=False)
    line = "spect.csv --test T --disease D --covariates X1,x3 --methods mi --level 0.8 --seed 7"
    expected = pvb.mi(study, covariates=["X1", "X3"], level=0.8, seed=7).to_frame()
    assert numbers(line)["MI"].to_numpy() == pytest.approx(expected.to_numpy().ravel(), abs=5e-4)


def test_covariates_add_the_recommended_correction_which_keeps_patients_with_gaps():
    frame = pvb.datasets.spect().to_frame()
    frame.to_csv("spect.csv", index=False)
    line = "spect.csv --test T --disease D --covariates X3"
    assert list(numbers(line)) == ["CCA (uncorrected)", "EBG", "Flexible"]
    frame.assign(X3=frame["X3"].where(frame.index > 2)).to_csv("spect.csv", index=False)
    run = analyze(f"{line} --format csv")
    assert run.exit_code == 1
    assert run.stdout.startswith("measure,statistic,CCA (uncorrected),Flexible\n")
    assert "No answer from EBG" in run.stderr


def test_clusters_widen_the_interval_of_patients_entered_four_times():
    pd.concat([pd.read_csv("clean.csv")] * 4).to_csv("four.csv", index=False)
    once, rows, clusters = (
        numbers(f"{line} {FILE}").loc[("Se", "se"), "BG"]
        for line in ("clean.csv", "four.csv", "four.csv --cluster id")
    )
    assert rows == pytest.approx(once / 2, rel=0.1)
    assert clusters == pytest.approx(once, rel=0.1)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_the_catalogue_fits_each_estimator(method):
    estimator = resolve_name(method.function)
    options = {"level", "seed", *method.options, *method.needs}
    options |= {"covariates"} if method.takes_covariates else set()
    assert options <= set(signature(estimator).parameters)


def test_methods_that_need_input():
    found = numbers(f"{SIX} --methods zhou,hajivandi --k1 1 --k0 2 --prevalence 30,70")
    expected = pvb.zhou(pvb.read_study("clean.csv", test="test", disease="disease"), k0=2)
    assert found.loc[("Se", "estimate"), "Zhou"] == round(expected["Se"], 3)
    assert "Hajivandi" in found


def test_the_reading_and_notes_go_to_standard_error():
    run = analyze(f"no_test_result.csv {FILE}")
    assert run.stderr.count("1 patient with no result") == 1
    assert "Test positive (60): column 'test' is 1" in run.stderr
    assert "patient" not in run.stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"one_two.csv {FILE}", "--positive test=VALUE"),
        (f"nines.csv {FILE}", "--missing 999"),
        (f"one_two.csv {FILE} --positive 1", "COLUMN=VALUE"),
        (f"nothing.csv {FILE}", "no file"),
        ("clean.csv --test test", "--disease"),
        (f"clean.csv {SIX}", "either"),
        (f"{SIX} --test T", "--test is for a file"),
        ("--counts 1,2,3", "6 whole numbers"),
        ("--counts 1,2,3,4,5,-6", "u0"),
        (f"{SIX} --level 95", "--level"),
        (f"{SIX} --level nan", "level"),
        (f"{SIX} --methods ipww", "Did you mean 'ipw'?"),
        (f"{SIX} --methods zhou", "needs --k1"),
        (f"{SIX} --prevalence 1,2", "only with"),
        (f"{SIX} --covariates age", "no covariates"),
        (f"clean.csv {FILE} --covariates id --methods cca", "cannot use covariates"),
        (f"clean.csv {FILE} --covariates id --methods ebg,martinez", "Martinez cannot use"),
        (f"clean.csv {FILE} --report ./clean.csv --overwrite", "names the data file"),
        (f"clean.csv {FILE} --report words.csv --overwrite", ".html"),
        (f"clean.csv {FILE} --output ./clean.csv --overwrite", "names the data file"),
        (f"{SIX} --output words.csv", "--overwrite"),
        (f"{SIX} --output new.xlsx", "Use .csv"),
        (f"{SIX} --output a.html --report ./a.html", "different names"),
        (f"{SIX} --report nowhere/out.html", "no folder"),
    ],
)
def test_a_mistake_gives_one_message(line, message):
    run = analyze(line)
    assert run.exit_code != 0
    assert run.stdout == ""
    assert run.stderr.count("Error:") == 1
    assert message in run.stderr.partition("Error:")[2]


def test_a_report_is_replaced_only_on_request():
    report = Path("out.html")
    report.write_text("mine", encoding="utf-8")
    assert "--overwrite" in analyze(f"{SIX} --report out.html").stderr
    assert report.read_text(encoding="utf-8") == "mine"
    assert analyze(f"{SIX} --report out.html --overwrite --seed 3").exit_code == 0
    assert "random seed 3" in report.read_text(encoding="utf-8")


def test_a_full_disk_leaves_the_earlier_file_whole(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = Path("words.csv").read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in analyze(f"{SIX} --output words.csv --overwrite").stderr
    assert Path("words.csv").read_bytes() == before


def test_signs_reach_a_file_or_a_pipe_whatever_the_console():
    line = "analyze clean.csv --score id --disease disease --threshold 100"
    expected = CliRunner().invoke(main, f"{line} --format csv").stdout_bytes
    assert expected.startswith(b"analysis,")
    assert "id ≥ 100" in expected.decode()
    windows = CliRunner(charset="cp1252")
    assert windows.invoke(main, f"{line} --format csv").stdout_bytes == b"\xef\xbb\xbf" + expected
    assert "id ≥ 100" in windows.invoke(main, line).stdout_bytes.decode()
    assert windows.invoke(main, f"{line} --output out.csv").stdout == ""
    assert Path("out.csv").read_bytes() == b"\xef\xbb\xbf" + expected
    windows.invoke(main, f"{line} --output out.csv --format markdown --overwrite")
    assert Path("out.csv").read_bytes().startswith(b"### ")


def test_a_screen_that_lacks_a_sign_gets_its_plain_form(monkeypatch):
    screen = TextIOWrapper(BytesIO(), encoding="cp1252")
    screen.isatty = lambda: True
    monkeypatch.setattr(sys, "stdout", screen)
    print_results("Zoë ≥ 4")
    assert screen.buffer.getvalue() == b"Zo\xeb >= 4"


def test_a_refusal_still_leaves_a_report():
    run = analyze("--counts 30,20,0,0,0,450 --report out.html")
    assert run.exit_code == 1
    assert "--methods hajivandi" in run.stderr
    assert "0.062 to 1.000" in Path("out.html").read_text(encoding="utf-8")


def test_a_console_that_lacks_a_character():
    text = Path("clean.csv").read_text(encoding="utf-8").replace("test", "prøve")
    Path("danish.csv").write_text(text, encoding="utf-8")
    command = ["analyze", "danish.csv", "--test", "prøve", "--disease", "disease"]
    run = subprocess.run(
        [sys.executable, "-m", "pvbtutor", *command],
        env={**os.environ, "PYTHONIOENCODING": "cp437"},
        capture_output=True,
        check=True,
    )
    assert b"0.706" in run.stdout
    assert rb"pr\xf8ve" in run.stderr
