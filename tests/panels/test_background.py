"""Long work, started as the page starts it: by a message to a control."""

import sys
import threading
from unittest.mock import Mock, patch

import ipywidgets as widgets
import pytest
from driving import Learner, plain

import pvbtutor as pvb
from pvbtutor.panels.kit import background

COVERAGE = sys.modules["pvbtutor.panels.coverage"]  # the function of that name hides the module


def from_page(control, **state):
    with patch.object(background, "answering_the_page", return_value=True):
        control.set_state(state)


def settled(learner):
    learner.panel._worker.join(60)
    return learner._check()


def held_back(monkeypatch, module, name):
    """Make a function wait until the event that is returned is set."""
    gate, original = threading.Event(), getattr(module, name)

    def waiting(*arguments, **options):
        assert gate.wait(60)
        return original(*arguments, **options)

    monkeypatch.setattr(module, name, waiting)
    monkeypatch.setattr(background, "BRIEF", 0)
    return gate


def test_a_change_stops_a_long_run_whose_numbers_are_never_shown(monkeypatch):
    learner = Learner(pvb.panels.coverage())
    panel, first = learner.panel, learner.screen
    gate = held_back(monkeypatch, COVERAGE, "repeat")
    from_page(learner.control("Bootstrap too"), value=True)
    assert learner.sentence.count("Working: 0%") == 1
    assert "pvb-working" in panel._display._dom_classes
    from_page(learner.control("Bootstrap too"), value=False)
    assert learner.screen == first  # answered while the run is still held
    gate.set()
    assert settled(learner).screen == first
    assert COVERAGE.SLOW not in [job[1] for job in panel._kept]


@pytest.mark.parametrize(
    ("name", "work", "words"),
    [("coverage", "repeat", "True sens"), ("priors", "pennello", "guess at Se")],
)
def test_only_the_last_of_several_changes_is_shown(monkeypatch, name, work, words):
    module = sys.modules[f"pvbtutor.panels.{name}"]
    learner, said = Learner(getattr(pvb.panels, name)()), []
    expected = Learner(getattr(pvb.panels, name)()).set(words, 0.7).screen
    learner.panel._sentence.observe(lambda change: said.append(plain(change.new)), "value")
    gate = held_back(monkeypatch, module, work)
    for value in (0.5, 0.6, 0.7):
        from_page(learner.control(words), value=value)
    gate.set()
    assert settled(learner).screen == expected
    assert [words for words in said if "Working" not in words] == [expected[0]]


def test_a_run_that_fails_says_so(monkeypatch):
    learner = Learner(pvb.panels.priors())
    monkeypatch.setattr(sys.modules["pvbtutor.panels.priors"], "pennello", lambda *_, **__: 1 / 0)
    from_page(learner.control("guess at Se"), value=0.5)
    with pytest.raises(ZeroDivisionError):
        settled(learner)
    assert learner.sentence.startswith("The panel failed")
    assert learner.rows == {}


@pytest.fixture
def page(monkeypatch):
    """What has reached the page, by widget. ``page["fails"]`` says which messages do not."""
    received = {"fails": lambda state: False}

    def send(widget, message, buffers=None):
        state = message.get("state", {})
        if received["fails"](state):
            raise LookupError("shell_parent")
        received.setdefault(widget, {}).update(state)

    monkeypatch.setattr(widgets.Widget, "_send", send)
    monkeypatch.setattr("ipykernel.comm.Comm.kernel", Mock())  # or ipywidgets 7 sends nothing
    monkeypatch.setattr(background, "BRIEF", 0)
    return received


def on_a_thread():
    return threading.current_thread() is not threading.main_thread()


@pytest.mark.parametrize("obstacle", ["Colab", "no threads", "threads cannot send"])
def test_work_runs_in_the_foreground_with_progress_where_it_must(monkeypatch, page, obstacle):
    expected = Learner(pvb.panels.coverage()).set("True sens", 0.7).screen
    if obstacle == "Colab":
        monkeypatch.setitem(sys.modules, "google.colab", object())
    elif obstacle == "no threads":
        monkeypatch.setattr(threading.Thread, "start", Mock(side_effect=RuntimeError))
    else:
        page["fails"] = lambda _: on_a_thread()
    learner, said = Learner(pvb.panels.coverage()), []
    learner.panel._sentence.observe(lambda change: said.append(change.new), "value")
    from_page(learner.control("True sens"), value=0.7)
    assert learner._check().screen == expected
    assert plain(page[learner.panel._sentence]["value"]) == expected[0]
    assert any("Working: 33%" in words for words in said)
    assert all(background.PLEASE_WAIT in words for words in said[:-1])


@pytest.mark.parametrize("lost", ["Working: 33%", 'role="img"', "<table>"])
def test_an_update_that_fails_is_reported_and_later_made_good(monkeypatch, page, lost):
    learner = Learner(pvb.panels.coverage())
    panel, gate = learner.panel, held_back(monkeypatch, COVERAGE, "repeat")
    page["fails"] = lambda state: on_a_thread() and lost in str(state.get("value"))
    from_page(learner.control("True sens"), value=0.7)
    gate.set()
    panel._worker.join(60)
    assert "The panel failed (LookupError" in plain(page[panel._sentence]["value"])
    assert "pvb-working" not in page[panel._display]["_dom_classes"]

    panel._change({})
    assert "The true Se is 0.70" in page[panel._sentence]["value"]
    assert page[panel._picture._front]["value"] == panel._picture._front.value


def test_after_losing_the_page_a_panel_does_without_threads(monkeypatch, page):
    learner = Learner(pvb.panels.coverage())
    gate = held_back(monkeypatch, COVERAGE, "repeat")
    from_page(learner.control("True sens"), value=0.7)
    page["fails"] = lambda _: on_a_thread()
    gate.set()
    learner.panel._worker.join(60)
    from_page(learner.control("True sens"), value=0.6)
    assert "The true Se is 0.60" in page[learner.panel._sentence]["value"]
