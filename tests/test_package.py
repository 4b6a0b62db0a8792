"""What holds for the package as a whole: its imports, its progress bar, and Ctrl-C."""

import ast
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from click.testing import CliRunner
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import pvbtutor as pvb
from pvbtutor.catalogue import METHODS, Method
from pvbtutor.cli import main
from pvbtutor.messages import progress
from pvbtutor.messages.notes import quiet
from pvbtutor.methods.em import iterate as em_iterate
from pvbtutor.simulation import Mechanism, Population, coverage

PACKAGE = Path(pvb.__file__).parent
# Each part of the package may import only from those before it, even inside a function.
LAYERS = [
    "version",
    "limits",
    "palette",
    "old_names",
    "roles",
    "catalogue",
    "messages",
    "writing",
    "numerics",
    "measures",
    "patterns",
    "intervals",
    "record",
    "estimates",
    "result",
    "plots",
    "export",
    "comparison",
    "reading",
    "sample",
    "study",
    "datasets",
    "estimation",
    "methods",
    "bayes",
    "analyses",
    "paper",
    "running",
    "report",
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


NEW_METHOD = """
from pvbtutor.estimation.analysis import Analysis
from pvbtutor.estimation.builder import Fit
from pvbtutor.estimation.requirements import verified_sample
from pvbtutor.estimation.weights import Weights
from pvbtutor.patterns import split
from pvbtutor.record import Step


class TakenAsNonDiseased(Step):
    def clauses(self, record):
        yield f"took unverified {record.unit}s to be non-diseased"


def naive(study, *, covariates=None, interval="midp", level=0.95, seed=0):
    analysis = Analysis.of("naive", verified_sample(study), covariates, interval, level, seed)
    return naive_weights(analysis).result()


def naive_weights(analysis):
    def all_non_diseased(counts):
        s, r, u = split(counts)
        return s, r + u

    return Weights(analysis, all_non_diseased, Fit(steps=[TakenAsNonDiseased()]))
"""


@pytest.fixture
def new_method(tmp_path, monkeypatch):
    """Add a method as a developer would: one file, and one entry in the catalogue."""
    (tmp_path / "naive_method.py").write_text(NEW_METHOD, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    entry = Method(
        label="Naive",
        title="Naive correction",
        about="unverified patients count as non-diseased",
        introduced="a naive correction",
        mentioned="the naive correction",
        function="naive_method:naive",
        weights="naive_method:naive_weights",
        look=("#123456", "*"),
    )
    monkeypatch.setitem(METHODS, "naive", entry)


SIX_COUNTS = "T,D,n\n1,1,20\n1,0,10\n1,,5\n0,1,3\n0,0,30\n0,,40\n"
NAIVE_SP = f"{70 / 85:.3f}"


def test_a_new_method_reaches_the_command_and_the_paragraph(new_method, tmp_path):
    report = tmp_path / "report.html"
    command = ["analyze", "--counts", "20,10,5,3,30,40", "--methods", "naive", "--report", report]
    printed = CliRunner().invoke(main, list(map(str, command))).stdout
    assert "Naive" in printed
    assert NAIVE_SP in printed
    paragraph = report.read_text(encoding="utf-8")
    assert "used a naive correction" in paragraph
    assert "The naive correction took unverified patients to be non-diseased." in paragraph


def test_a_new_method_reaches_the_panel(new_method):
    panel = pvb.panels.own_study()
    panel._receive("mine.csv", SIX_COUNTS.encode())
    for role, column in {"test": "T", "disease": "D", "count": "n"}.items():
        panel._form.columns[role].value = column
    panel._form.methods["naive"].value = True
    panel._run()
    assert "Naive" in panel._numbers.value
    assert NAIVE_SP in panel._numbers.value


def test_a_new_method_reaches_python_plots_curves_and_coverage(new_method):
    figure = pvb.compare({"Naive": pvb.naive(pvb.datasets.spect())}).plot()
    assert figure.axes[0].lines[0].get_color() == "#123456"
    scored = pvb.Study(pvb.datasets.simulated_cohort().to_frame(), score="age", disease="D")
    assert pvb.roc(scored, method="naive", interval=None).title == "ROC curve of age: Naive"
    run = coverage(Population(), Mechanism(), studies=2, methods="naive")
    assert run.to_frame().loc["naive", "Se"]["refused"] == 0


def test_every_imported_library_is_declared():
    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text("utf-8"))["project"]
    declared = {canonicalize_name(Requirement(each).name) for each in project["dependencies"]}
    imported = set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    distributions = packages_distributions()
    for name in imported - sys.stdlib_module_names - {"pvbtutor"}:
        assert declared & set(map(canonicalize_name, distributions[name])), name


def test_heavy_libraries_load_only_when_used():
    code = "import sys, pvbtutor as pvb; pvb.ebg(pvb.datasets.spect()); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", code], text=True, encoding="utf-8"
    ).split()
    assert not {"matplotlib", "ipywidgets", "statsmodels", "scipy.stats"} & set(loaded)
    assert not [name for name in loaded if name.startswith(("pvbtutor.course", "IPython"))]


def test_a_long_run_shows_progress_and_a_quiet_one_does_not(monkeypatch):
    import tqdm

    bars = []

    class Bar(tqdm.tqdm):
        def __init__(self, **options):
            bars.append(options["desc"])
            super().__init__(**options)

    monkeypatch.setattr(tqdm, "tqdm", Bar)
    study = pvb.datasets.simulated_cohort()
    monkeypatch.setattr(progress, "SECONDS_BEFORE_A_BAR", 0)
    with quiet():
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
