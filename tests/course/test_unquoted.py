import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from pvbtutor.course.exercises.unquoted import quote_answer

RELEASED_FIRST_CELL = """import pvbtutor as pvb
from pvbtutor.course import check

A, B, C = a, b, c = "abc"  # so that an answer needs no quotes"""


def test_importing_the_package_leaves_ipython_as_it_was():
    program = """
from IPython import InteractiveShell
from traitlets.config import Config
shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
before = list(shell.input_transformers_cleanup)
shell.run_cell("from pvbtutor.course import check", store_history=True).raise_error()
assert shell.input_transformers_cleanup == before
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_lesson_of_f83c727_takes_answers_without_quotes():
    typed = {
        "50%": ("1.2", "✓"),
        "50 %  # half": ("1.2", "✓"),
        "“50%”": ("1.2", "✓"),
        "1 out of 2": ("1.2", "✓"),
        "44 patients": ("0.1", "✓"),
        "c)": ("1.3", "✓"),
        "80%": ("1.2", "✗"),
        "...44": ("0.1", "✗"),
    }
    sources = [f'answer = {way}\ncheck("{number}", answer)' for way, (number, _) in typed.items()]
    cells = map(nbformat.v4.new_code_cell, [RELEASED_FIRST_CELL, *sources])
    notebook = NotebookClient(nbformat.v4.new_notebook(cells=list(cells))).execute()
    marks = [cell.outputs[0].data["text/plain"][0] for cell in notebook.cells[1:]]
    assert marks == [mark for _, mark in typed.values()]


@pytest.mark.parametrize(
    "cell",
    [
        'answer = 50 % 7\ncheck("1.2", answer)',
        'answer = pvb.bg(study)["Se"\ncheck("1.2", answer)',
        'x = 1\nanswer = 50%\ncheck("1.2", answer)',
        "answer = 50%",
    ],
)
def test_other_code_is_left_as_it_is(cell):
    assert quote_answer(cell.splitlines(True)) == cell.splitlines(True)
