"""For every pair of choices, the command and the own-study panel agree with Python."""

from importlib import import_module
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import pvbtutor as pvb
from pvbtutor.cli import main
from pvbtutor.roles import ROLES
from pvbtutor.running.request import Request, run_request

pytestmark = pytest.mark.filterwarnings("ignore::pvbtutor.PVBWarning")

CHOICES = {
    "score": {"score": "rating"},
    "score alone": {"test": None, "score": "rating"},
    "lower score": {"score": "reversed", "direction": "lower"},
    "threshold": {"score": "rating", "threshold": 2},
    "specificity": {"score": "rating", "specificity": 0.8},
    "verified": {"verified": "flag", "disease": "filled"},
    "count": {"count": "n"},
    "cluster": {"cluster": "clinic"},
    "probability": {"probability": "p"},
    "weight": {"weight": "w"},
    "other": {"other": "old"},
    "coded other": {"other": "old12", "positive": ("old12", 2)},
    "by": {"by": "sex"},
    "covariate": {"covariates": "sex"},  # the grouping too, in that pair
    "clinic covariate": {"covariates": "clinic"},  # and the cluster
    "coded covariate": {"covariates": "smoker", "missing": ("smoker", 9)},
    "method": {"methods": "ipw"},
    "measure": {"measures": "LR+"},
    "prevalence": {"at_prevalence": 0.05},
    "level": {"level": 0.9},
}


def go_together(first, second):
    a, b = CHOICES[first], CHOICES[second]
    comparing_scores = "test" in a | b and (a | b).keys() & {"other", "by"}
    return a | b == b | a and not comparing_scores


def covering_cases(most=7):
    """Pack every pair of choices that go together into a few cases of several choices each."""
    pairs = [pair for pair in combinations(CHOICES, 2) if go_together(*pair)]
    while pairs:
        case = list(pairs[0])
        while len(case) < most:
            fitting = [n for n in CHOICES if n not in case and all(go_together(n, c) for c in case)]
            gains = {n: sum({*pair} <= {*case, n} for pair in pairs) for n in fitting}
            if not gains:
                break
            case.append(max(gains, key=gains.get))
        pairs = [pair for pair in pairs if not {*pair} <= {*case}]
        yield case


CASES = {
    " + ".join(case): {"test": "T", "disease": "D"}
    | {key: value for name in case for key, value in CHOICES[name].items()}
    for case in covering_cases()
}


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    rng, n = np.random.default_rng(0), 600
    sex = rng.integers(0, 2, n)
    ill = rng.random(n) < 0.3 + 0.2 * sex
    rating = np.digitize(ill + rng.normal(size=n), [0, 1]) + 1
    test, old = ((ill + rng.normal(size=n) > 0.5).astype(int) for _ in range(2))
    p = np.where(test, 0.9, 0.4 + 0.3 * sex).round(1)
    flag = rng.random(n) < p
    frame = pd.DataFrame({"T": test, "D": np.where(flag, ill, np.nan), "filled": 1 * (flag & ill)})
    frame = frame.assign(
        flag=1 * flag, rating=rating, reversed=4 - rating, n=rng.integers(1, 4, n), p=p, old=old,
        old12=old + 1, sex=np.array(["f", "m"])[sex], clinic=rng.integers(10, 22, n),
        smoker=rng.choice([1, 2, 9], n), w=rng.choice([2.5, 6], n),
    )  # fmt: skip
    path = tmp_path_factory.mktemp("entrances") / "study.csv"
    frame.to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def panel():
    made = pvb.panels.own_study()
    yield made
    made.close()


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    """The entrances are compared draw for draw, so the intervals need not be precise."""
    draw = pvb.MidP.__init__
    monkeypatch.setattr(pvb.MidP, "__init__", lambda self, **_: draw(self, draws=40))


def in_python(file, chosen):
    """Return every row that the public functions give, as (measure, estimate, se, lower, upper)."""
    reading = {key: chosen[key] for key in [*ROLES, "direction"] if key in chosen}
    other, by = reading.pop("other", None), reading.pop("by", None)
    codes = {key: dict([chosen[key]]) if key in chosen else None for key in ("positive", "missing")}
    study = pvb.read_study(file, **reading, missing=codes["missing"])
    results, groups = [], []
    for method in dict.fromkeys(["cca", "correct", chosen.get("methods", "correct")]):
        if method == "ipw" and "missing" in chosen:
            continue  # it refuses a covariate with gaps
        options = {"level": chosen.get("level", 0.95)}
        if method != "cca":
            options["covariates"] = chosen.get("covariates")
        if chosen["test"]:
            results.append(getattr(pvb, method)(study, **options))
        options["method"] = method
        if "score" in chosen:
            curve = pvb.roc(study, **options)
            results.append(curve)
            if "threshold" in chosen:
                results.append(curve.at(chosen["threshold"]))
            if "specificity" in chosen:
                results.append(curve.at_specificity(chosen["specificity"]))
        if other:
            results.append(pvb.paired(study, other=other, positive=codes["positive"], **options))
        if by and method != "cca":
            groups += pvb.subgroups(study, by=by, **options).values()
    frames = [result.to_frame() for result in [*results, *groups]]
    if chosen["test"] and "measures" in chosen:
        frames += [result.to_frame(measures=["LR+"]) for result in [results[0], *groups]]
    if chosen["test"] and "at_prevalence" in chosen:
        frames.append(results[0].at_prevalence(chosen["at_prevalence"]).to_frame())
    return pd.concat(frames)


def by_command(file, chosen):
    flags = ["--methods", "correct"]
    for key, value in chosen.items():
        if value is not None:
            text = "{}={}".format(*value) if isinstance(value, tuple) else str(value)
            flags += [f"--{key.replace('_', '-')}", text]
    return CliRunner().invoke(main, ["analyze", str(file), *flags], catch_exceptions=False)


def by_panel(panel, file, chosen):
    panel._receive(file.name, file.read_bytes())
    settings = {key: value for key, value in chosen.items() if key in panel._controls}
    covariates = [settings.pop("covariates")] if "covariates" in settings else []
    panel._change({role: settings.pop(role) for role in ROLES if role in settings})
    for key in settings.keys() & {"threshold", "specificity", "at_prevalence"}:
        settings[key] = str(settings[key])
    ticks = {chosen[key]: True for key in ("methods", "measures") if key in chosen}
    panel._change({**settings, **ticks, "covariates": covariates})
    for meaning in chosen.keys() & {"positive", "missing"}:
        column, value = chosen[meaning]
        menus = panel._form.meanings[column].menus
        next(menu for menu in menus if menu.description == str(value)).value = meaning
    panel._run()


@pytest.fixture
def outcomes(monkeypatch):
    """Catch what each entrance finds, before it is rounded and drawn."""
    found = []

    def run(study, names, request):
        found.append(run_request(study, names, request))
        return found[-1]

    def undrawn(study, file_name, names, **request):
        run(study, names, Request(**request))
        return "", ""

    monkeypatch.setattr(import_module("pvbtutor.cli.analyze"), "run_request", run)
    monkeypatch.setattr(import_module("pvbtutor.panels.own_study"), "results_view", undrawn)
    return found


@pytest.mark.parametrize("case", CASES)
def test_every_pair_of_choices(case, file, panel, outcomes):
    chosen = CASES[case]
    ran = by_command(file, chosen)
    by_panel(panel, file, chosen)
    assert len(outcomes) == 2, (ran.stderr, panel._sentence.value)
    exported, from_panel = (outcome.export("csv", digits=9) for outcome in outcomes)
    assert exported == from_panel
    found = pd.concat(result.to_frame() for result in outcomes[0].results())
    for measure, row in in_python(file, chosen).iterrows():
        close = np.isclose(found.loc[[measure]], row, rtol=0, atol=1e-9, equal_nan=True)
        assert close.all(axis=1).any(), (measure, row)


@pytest.mark.parametrize("comparison", [{"other": "old"}, {"by": "sex"}])
def test_a_score_alone_cannot_be_compared(comparison, file, panel):
    chosen = {"score": "rating", "disease": "D", **comparison}
    by_panel(panel, file, chosen)
    for text in (by_command(file, chosen).stderr, panel._sentence.value):
        assert "only a score" in text


def test_every_role_is_tried():
    assert set(ROLES) <= {key for chosen in CASES.values() for key in chosen}


def test_the_cluster_as_a_covariate_acts_like_a_copy_of_its_column(file):
    frame = pd.read_csv(file).assign(copy=lambda rows: rows["clinic"])
    study = pvb.Study(frame, test="T", disease="D", cluster="clinic")
    assert "clinic" not in study.covariates
    own, copy = (pvb.correct(study, covariates=name).to_frame() for name in ("Clinic", "copy"))
    pd.testing.assert_frame_equal(own, copy)
    with pytest.raises(pvb.OptionError, match="cannot also be the group"):
        pvb.subgroups(study, by="clinic")


def test_a_method_that_cannot_compare_groups_says_so(file):
    ran = by_command(file, {"test": "T", "disease": "D", "by": "sex", "methods": "mi"})
    assert "MI: This method cannot give the comparison of groups" in " ".join(ran.stderr.split())


@pytest.mark.parametrize(
    "repeat",
    ["--by sex --by old", "--score=rating --score p", "--level 0.9 --level 0.8", "--test old"],
)
def test_a_flag_with_one_value_is_refused_twice(file, repeat):
    line = ["analyze", str(file), "--test", "T", "--disease", "D", *repeat.split()]
    ran = CliRunner().invoke(main, line)
    assert ran.exit_code == 1
    assert "was given 2 times" in ran.stderr
