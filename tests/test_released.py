"""Programs written against a release keep working: its names, arguments and flags are all here."""

import json
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest
from public_surface import parameters, surface

import pvbtutor as pvb

RELEASES = {
    path.stem: json.loads(path.read_text("utf-8"))
    for path in (Path(__file__).parent / "data" / "released").glob("*.json")
}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


def test_both_releases_are_on_record():
    assert "pvbtutor.methods.em:em" in RELEASES["fc950ee"]["calls"]
    assert "pvbtutor.comparative.roc:roc" in RELEASES["f83c727"]["calls"]


@each_release
def test_every_released_call_still_binds(release):
    for path, before in release["calls"].items():
        now = parameters(resolve_name(path))
        by_position = [each[0] for each in before if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert [each[0] for each in now[: len(by_position)]] == by_position, path
        kept = {name: (kind, default) for name, kind, default in now}
        for name, kind, default in before:
            new_kind, new_default = kept.pop(name)
            assert new_kind == kind, (path, name)
            assert default in (None, new_default), (path, name)  # it may have become optional
        assert None not in [default for _, default in kept.values()], f"{path} needs more"


@each_release
def test_every_released_flag_is_still_taken(release):
    now = surface()["flags"]
    for command, flags in release["flags"].items():
        assert set(flags) <= set(now[command]), command


def test_every_released_module_path_still_imports():
    for path in RELEASES["f83c727"]["modules"]:
        assert import_module(path).__name__ == path
    from pvbtutor.comparative.roc import roc
    from pvbtutor.errors import StudyError

    assert (roc, StudyError, pvb.intake.read_study) == (pvb.roc, pvb.StudyError, pvb.read_study)
