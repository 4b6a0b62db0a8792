"""What holds for all the teaching panels alike."""

import base64
import gc
import inspect
import sys
import threading
import warnings
from pathlib import Path

import ipywidgets as widgets
import matplotlib
import numpy as np
import pandas as pd
import pytest
from driving import Learner, ends
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

import pvbtutor as pvb
from pvbtutor.panels.kit.panel import HOW_TO_WAKE

TITLES = {
    "verification_lab": "Verification lab",
    "editable_table": "Editable table",
    "bootstrap": "Bootstrap",
    "imputations": "Imputations",
    "em_path": "EM, step by step",
    "wrong_model": "Wrong model",
    "zhou_bounds": "Zhou's bounds",
    "priors": "Priors",
    "follow_up": "Follow-up",
    "coverage": "Coverage",
    "roc_threshold": "ROC threshold",
}
WITH_COVARIATES = ["bootstrap", "imputations", "em_path"]
WITH_A_STUDY = ["editable_table", "zhou_bounds", "priors", *WITH_COVARIATES]


def opened(name, *arguments):
    return Learner(getattr(pvb.panels, name)(*arguments))


def counted(s1, r1, u1, s0, r0, u0):
    return pvb.Study.from_counts(s1=s1, r1=r1, u1=u1, s0=s0, r0=r0, u0=u0)


@pytest.fixture
def shared_state_touched(monkeypatch):
    """Record each use of what another thread may be using: rcParams, formulas, warning filters."""
    touched = []

    def spy_on(owner, name, only_from_us=False):
        original = getattr(owner, name)

        def spy(*arguments, **options):
            caller = inspect.currentframe().f_back.f_globals["__name__"]
            if caller.startswith("pvbtutor") or not only_from_us:
                touched.append(f"{owner.__name__}.{name} from {caller}")
            return original(*arguments, **options)

        monkeypatch.setattr(owner, name, spy)

    def start():
        spy_on(matplotlib.RcParams, "__setitem__")
        spy_on(MathTextParser, "parse")
        spy_on(Figure, "__init__")
        spy_on(warnings.catch_warnings, "__enter__", only_from_us=True)  # pandas has its own
        monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)  # importing it now fails
        return touched

    return start


@pytest.mark.parametrize("name", TITLES)
def test_every_control_works_at_both_ends_and_touches_nothing_shared(name, shared_state_touched):
    learner = opened(name)
    data, metadata = learner.panel._repr_mimebundle_()
    assert data["text/plain"] == f"{TITLES[name]}. {HOW_TO_WAKE}"
    assert base64.b64decode(data["image/png"]).startswith(b"\x89PNG")
    assert metadata["pvbtutor"] == {"panel": TITLES[name]}
    first, touched = learner.screen, shared_state_touched()
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        for label, control in learner.controls.items():
            before, values = control.value, ends(control)
            screens = {learner.set(label, value).screen for value in values}
            assert len(screens) == len(values), f"{label} does nothing"
            for sentence, numbers, _ in screens:
                assert sentence.endswith(".")
                assert not {"nan", "inf", "n/a"} & set(numbers.replace(">", " ").split())
            learner.set(label, before)
            picture = learner.panel._picture
            kept = picture.foreground()
            picture._drawn.clear()
            assert picture.foreground() == kept, "A part of the picture was not drawn again."
        for label in learner.panel._preset_buttons:
            assert label in learner.press(label).presets_in_force
            assert not learner.refused
        for label in set(learner.panel._buttons) - {"Reset"}:
            assert learner.screen != learner.press(label).screen
        assert learner.press("Reset").screen == first
    assert (touched, raised) == ([], [])


@pytest.mark.parametrize("name", WITH_A_STUDY)
@pytest.mark.parametrize(
    "counts",
    [(40, 10, 0, 5, 45, 0), (30, 9, 20, 0, 12, 90), (1, 0, 3, 0, 1, 2), (10**11,) * 6],
    ids=["all verified", "no false negative", "tiny", "huge"],
)
def test_panels_answer_for_awkward_studies(name, counts):
    learner = opened(name, counted(*counts))
    for label in list(learner.panel._preset_buttons)[-2:]:
        assert not learner.press(label).refused, learner.sentence
        assert "nan" not in learner.sentence.split()


@pytest.mark.parametrize("name", sorted(set(WITH_A_STUDY) - {"priors"}))
def test_a_study_with_no_answer_gives_a_sentence_and_no_numbers(name):
    learner = opened(name, counted(30, 9, 20, 0, 0, 90))
    assert learner.sentence.startswith("No answer. No test-negative was verified")
    assert learner.refused
    assert learner.rows == {}


@pytest.mark.parametrize("name", WITH_A_STUDY)
def test_a_frame_in_place_of_a_study_is_refused_at_once(name):
    with pytest.raises(pvb.StudyError, match="must be a Study"):
        opened(name, pd.DataFrame())


@pytest.mark.parametrize("name", WITH_COVARIATES)
def test_a_misspelt_covariate_is_refused_at_once(name):
    with pytest.raises(pvb.StudyError, match="X9"):
        opened(name, None, ["X9"])


@pytest.mark.parametrize("name", WITH_COVARIATES)
def test_a_covariates_name_stays_text(name):
    odd = "<b>cost</b> $ in $"
    frame = pvb.datasets.spect().to_frame().rename(columns={"X3": odd})
    learner = opened(name, pvb.Study(frame, test="T", disease="D"), odd)
    sidebar = learner.panel.children[1].children[0].children
    markup = "".join(part.value for part in sidebar if isinstance(part, widgets.HTML))
    assert "&lt;b&gt;cost&lt;/b&gt; <span>$</span> in" in markup


@pytest.mark.parametrize(("name", "words"), [("bootstrap", "Replicates"), ("em_path", "Starting")])
def test_sliders_wait_for_release_with_a_continuous_covariate(name, words):
    frame = pvb.datasets.hepatic().to_frame()
    frame["age"] = np.random.default_rng(0).integers(30, 70, len(frame))
    study = pvb.Study(frame, test="T", disease="D")
    assert not opened(name, study, "age").control(words).continuous_update
    assert opened(name, study).control(words).continuous_update


def test_a_fault_is_shown_in_place_of_old_numbers_until_it_passes(monkeypatch):
    learner = opened("verification_lab")
    first = learner.screen
    with monkeypatch.context() as patch:
        patch.setattr(
            sys.modules["pvbtutor.panels.verification_lab"], "simulate", lambda *_, **__: 1 / 0
        )
        with pytest.raises(ZeroDivisionError):  # raised again by the Learner, not by the panel
            learner.set("Prevalence", 0.5)
    assert learner.sentence.startswith("The panel failed (ZeroDivisionError")
    assert learner.refused
    assert learner.rows == {}
    learner.panel._fault = None
    assert learner.press("Reset").screen == first
    assert not learner.refused


def test_two_copies_share_nothing_even_on_two_threads():
    def visit(learner, shares, screens):
        screens += [learner.set("test-negatives", share).screen[:2] for share in shares]

    shares = [0.1, 0.3, 0.5, 0.7, 0.9]
    one, other, untouched = (opened("verification_lab") for _ in range(3))
    first, alone, together = untouched.screen, [], ([], [])
    visit(one, shares, alone)
    threads = [
        threading.Thread(target=visit, args=(one, shares, together[0])),
        threading.Thread(target=visit, args=(other, shares[::-1], together[1])),
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert together == (alone, alone[::-1])
    assert untouched.screen == first == one.press("Reset").screen == other.press("Reset").screen


def test_one_panel_set_from_two_threads_ends_up_matching_its_controls():
    def slide(words, values):
        for value in values:
            shared.control(words).value = value

    shared = opened("verification_lab")
    threads = [
        threading.Thread(target=slide, args=(words, [0.2, 0.4, 0.6, 0.8]))
        for words in ("test-negatives", "Prevalence")
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    fresh = opened("verification_lab").set("test-negatives", 0.8).set("Prevalence", 0.8)
    assert shared._check().screen[:2] == fresh.screen[:2]  # the axes depend on the way there


def test_moves_leave_nothing_behind():
    def objects_after_a_sweep():
        for share in np.linspace(0.05, 1, 20):
            learner.set("test-negatives", share)
        gc.collect()
        return len(gc.get_objects())

    learner = opened("verification_lab")
    settled = objects_after_a_sweep()
    assert objects_after_a_sweep() - settled < 20  # under one object for each move


def test_closing_a_panel_closes_all_its_parts():
    # The record of open widgets moved in ipywidgets 8.
    alive = getattr(widgets.widget, "_instances", None)
    alive = widgets.Widget.widgets if alive is None else alive
    before = set(alive)
    pvb.panels.imputations().close()
    assert set(alive) == before


def test_a_users_matplotlib_settings_do_not_reach_the_words_in_a_picture():
    usual = opened("wrong_model").picture
    with matplotlib.rc_context({"text.usetex": True, "text.color": "white", "font.size": 30}):
        assert opened("wrong_model").picture == usual


@pytest.mark.parametrize("name", TITLES)
def test_the_manual_names_every_control_and_preset(name):
    manual = (Path(__file__).parents[2] / "docs" / "panels.md").read_text(encoding="utf-8")
    learner = opened(name)
    wanted = [f"{name}(", *learner.controls, *learner.buttons]
    assert [words for words in wanted if words not in manual.replace("\\|", "|")] == []
