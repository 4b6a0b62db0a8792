import os

import pytest
from jupyter_lab import find_chromium, running_lab


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    """JupyterLab in Chromium. ``with lab.open(cells_or_path) as notebook:`` starts a kernel."""
    chromium = find_chromium()
    if chromium is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Browser tests need Chromium or Chrome: put it on PATH, or set PVBTUTOR_CHROMIUM.")
    with running_lab(tmp_path_factory.mktemp("lab"), chromium) as running:
        yield running
