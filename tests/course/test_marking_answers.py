"""mark gives the verdict and the reply that check gave the learner."""

import json
from pathlib import Path

from click.testing import CliRunner

from pvbtutor.cli import main
from pvbtutor.course import check
from pvbtutor.course.classroom.marking import mark_file
from pvbtutor.course.classroom.returned_files import Returned

SAVED = Path(__file__).parents[1] / "data" / "answers_saved_by_f83c727.json"
VERDICTS = {"right": "right", "wrong": "wrong", "waiting": "not attempted"}


def marked(number, typed):
    cell = {"cell_type": "code", "source": f'answer = {typed}\ncheck("{number}", answer)'}
    content = json.dumps({"cells": [cell]}).encode()
    return mark_file(Returned(("Ana.ipynb",), "notebook", content)).marks[number]


def test_text_in_quotation_marks_is_marked_as_it_was_checked():
    texts = ["", " ", "MNAR", "(c) MNAR", "(a) MNAR", "MAR", "C", "26 ÷ (26 + 7)", "0·79", "0,79"]
    texts += ["0.8", "0.80", "79 %", "8", "sqrt(0.0064)", "0.073", "1/0", "9^9^9", "(" * 5000]
    texts += ["0.79\N{LINE SEPARATOR}", "0.79 # mine", "0.79" + " " * 300, "print(1)"]
    for number in ("1.3", "4.1", "6.1"):
        for text in texts:
            mark, feedback = marked(number, f'"{text}"'), check(number, text)
            assert (mark.verdict, mark.reason) == (VERDICTS[feedback.verdict], feedback.message)


def test_true_is_not_the_number_one():
    assert marked("12.3", "1").reason == check("12.3", 1).message
    assert marked("12.3", "True").reason == check("12.3", True).message


def test_a_notebook_saved_by_f83c727_keeps_its_verdicts(tmp_path):
    (tmp_path / "Ana.ipynb").write_bytes(SAVED.read_bytes())
    printed = CliRunner().invoke(main, ["mark", str(tmp_path)]).stdout.splitlines()
    row = dict(zip(*(line.split(",") for line in printed), strict=False))
    cells = json.loads(SAVED.read_bytes())["cells"]
    records = [output["metadata"]["pvbtutor"] for cell in cells for output in cell["outputs"]]
    assert len(records) == 9
    for record in records:
        assert row[record["exercise"]] == VERDICTS[record["verdict"]], record
