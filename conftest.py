"""Settings for every test, and for the kernels that nbval starts."""

import os

import pytest

os.environ["TQDM_DISABLE"] = "1"  # progress bars differ from run to run
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the test processes already fill the cores

# Parts of a test's path and name. Together these take most of the suite's time.
SLOW = (
    "tests/browser/",
    "tests/cli/test_lab_command.py",
    "tests/course/test_export.py",
    "tests/course/test_learners_folder.py",
    "tests/panels/test_background.py",
    "tests/panels/test_every_panel.py",
    "tests/panels/test_method_panels.py",
    "tests/panels/test_own_study.py",
    "tests/panels/test_sentences.py",
    "tests/report/test_html_report.py",
    "tests/simulation/",
    "tests/test_notebooks.py",
    "test_counts_and_rows_in_any_order_agree",
    "test_finite_ordered_limits_or_a_refusal[em",
    "table2",
)


def pytest_itemcollected(item: pytest.Item) -> None:
    if any(part in item.nodeid for part in SLOW):
        item.add_marker(pytest.mark.slow)
