"""Every public function and class explains itself, and its examples print what they show."""

import doctest
import inspect
import re
from pathlib import Path
from typing import get_args

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from public_surface import parameters, public_objects

import pvbtutor as pvb
from pvbtutor.messages.notes import Kind


def name_of(value):
    return f"{value.__module__}.{value.__qualname__}"


PUBLIC = {
    name_of(value): value
    for _, value in public_objects()
    if inspect.isclass(value) or inspect.isroutine(value)
}
MEMBERS = {
    f"{path}.{name}": getattr(value, name)
    for path, value in PUBLIC.items()
    if inspect.isclass(value)
    for name in vars(value)
    if not name.startswith("_")
}
WITH_EXAMPLES = {
    path: value
    for path, value in {"pvbtutor": pvb, **PUBLIC, **MEMBERS}.items()
    if ">>>" in (value.__doc__ or "")
}


def sections(value):
    """Return the text under each heading of a NumPy-style docstring."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(value.__doc__ or ""), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def documented_names(section):
    """Return the names in entries such as ``a, b : float`` and ``**options``."""
    entries = [line.split(":")[0] for line in section.splitlines() if line[:1].strip()]
    return [name.strip(" *\\") for entry in entries for name in entry.split(",")]


@pytest.mark.parametrize("path", PUBLIC)
def test_the_docstring_has_its_sections(path):
    value = PUBLIC[path]
    found = sections(value)
    expected = [name for name, _, _ in parameters(value)]
    # A subclass that keeps its parent's constructor, as the errors do, need not repeat it.
    if inspect.isclass(value) and "__init__" not in vars(value):
        found = {"Parameters": sections(value.__base__).get("Parameters", ""), **found}
    assert sorted(documented_names(found.get("Parameters", ""))) == sorted(expected)
    assert ">>>" in found.get("Examples", "")
    if not inspect.isclass(value):
        assert "Returns" in found


@pytest.mark.filterwarnings("ignore::pvbtutor.PVBWarning")
@pytest.mark.parametrize("path", WITH_EXAMPLES)
def test_the_examples_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # some examples save a file
    examples = doctest.DocTestParser().get_doctest(
        inspect.cleandoc(WITH_EXAMPLES[path].__doc__),
        globs={"pvb": pvb, "np": np, "pd": pd},
        name=path,
        filename=None,
        lineno=0,
    )
    runner = doctest.DocTestRunner(
        verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    report = []
    failed, _ = runner.run(examples, out=report.append)
    plt.close("all")
    assert not failed, "".join(report)


def test_the_manual_explains_every_kind_of_note():
    page = (Path(__file__).parents[1] / "docs" / "interface.md").read_text(encoding="utf-8")
    table = page.split("| `kind` | Meaning |")[1].split("\n\n")[0]
    assert sorted(re.findall(r"^\| `(\w+)`", table, flags=re.M)) == sorted(get_args(Kind))
