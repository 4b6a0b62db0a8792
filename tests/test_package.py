"""What holds for the package as a whole: its imports, its progress bar, and Ctrl-C."""

import ast
import subprocess
import sys
from dataclasses import replace
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from click.testing import CliRunner

import pvbtutor as pvb
from pvbtutor import feedback
from pvbtutor.catalogue import METHODS, Method
from pvbtutor.cli import main
from pvbtutor.methods.em import iterate as em_iterate
from pvbtutor.simulation import Mechanism, Population, coverage

PACKAGE = Path(pvb.__file__).parent
# Each part of the package may import only from those before it, even inside a function.
LAYERS = [
    "version",
    "errors",
    "limits",
    "palette",
    "feedback",
    "options",
    "display",
    "numerics",
    "measures",
    "patterns",
    "intervals",
    "result",
    "catalogue",
    "advice",
    "plots",
    "reading",
    "study",
    "intake",
    "datasets",
    "estimation",
    "methods",
    "bayes",
    "report",
    "comparative",
    "simulation",
    "panels",
    "course",
    "cli",
    "__main__",
    "__init__",
]


def imports():
    """Map each module to the package's modules that it imports, sooner or later."""
    paths = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }
    graph = {}
    for module, path in paths.items():
        graph[module] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                names = [f"{node.module}.{alias.name}", node.module]
                inside = [name.removeprefix("pvbtutor.") for name in names if "pvbtutor." in name]
                graph[module].update([name for name in inside if name in paths][:1])
    return graph


def test_imports_point_one_way():
    graph = imports()
    assert {"study", "plots.region"} <= graph["methods.ignorance"]
    TopologicalSorter(graph).prepare()  # raises on a cycle
    for module, imported in graph.items():
        allowed = LAYERS[: LAYERS.index(module.split(".")[0]) + 1]
        assert {name.split(".")[0] for name in imported} <= set(allowed), module


def test_a_method_needs_only_its_entry_to_appear_everywhere(monkeypatch):
    def twin(study, **options):
        return replace(pvb.msi(study, **options), method="twin")

    monkeypatch.setattr(pvb, "twin", twin, raising=False)
    monkeypatch.setitem(METHODS, "twin", Method("Twin", "MSI again", "twin", ("#123456", "*")))
    printed = CliRunner().invoke(main, "analyze --counts 20,10,5,3,30,40 --methods twin").stdout
    assert "Twin" in printed
    run = coverage(Population(), Mechanism(), studies=2, methods="twin")
    assert run.to_frame().loc["twin", "Se"]["refused"] == 0
    figure = pvb.compare({"Twin": twin(pvb.datasets.spect())}).plot()
    assert figure.axes[0].lines[0].get_color() == "#123456"


def test_heavy_libraries_load_only_when_used():
    code = "import sys, pvbtutor as pvb; pvb.ebg(pvb.datasets.spect()); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", code], text=True, encoding="utf-8"
    ).split()
    assert not {"matplotlib", "ipywidgets", "statsmodels", "scipy.stats"} & set(loaded)


def test_a_long_run_shows_progress_and_a_quiet_one_does_not(monkeypatch):
    import tqdm

    bars = []

    class Bar(tqdm.tqdm):
        def __init__(self, **options):
            bars.append(options["desc"])
            super().__init__(**options)

    monkeypatch.setattr(tqdm, "tqdm", Bar)
    study = pvb.datasets.simulated_cohort()
    monkeypatch.setattr(feedback, "SECONDS_BEFORE_A_BAR", 0)
    with feedback.quiet():
        pvb.ebg(study, covariates="age")
    assert not bars
    pvb.ebg(study, covariates="age")
    assert bars == ["Interval"]


def test_an_interrupted_run_leaves_nothing_broken(monkeypatch):
    study = pvb.datasets.spect()
    expected = pvb.em(study, cutoff=2e-4, interval=None).to_frame()

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(em_iterate, "em_step", interrupt)
        with pytest.raises(KeyboardInterrupt):
            pvb.table2()
    with pytest.warns(pvb.PVBWarning):  # table2 had switched warnings off
        assert pvb.em(study, cutoff=2e-4, interval=None).to_frame().equals(expected)
