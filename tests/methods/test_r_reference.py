"""Every case computed in R. See tests/data/README.md for the format and the credits."""

import json
from pathlib import Path

import pytest

import pvbtutor as pvb

LINES = (
    (Path(__file__).parents[1] / "data" / "r_results.jsonl")
    .read_text(encoding="utf-8")
    .splitlines()
)
CASES = [json.loads(line) for line in LINES]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['method']}-{case['data']}")
def test_matches_r(case):
    options = dict(case["options"])
    if isinstance(options["interval"], dict):
        options["interval"] = pvb.Bootstrap(**options["interval"])
    if "r_seed" in options:
        options["seed"] = pvb.RSeed(options.pop("r_seed"))
    result = getattr(pvb, case["method"])(getattr(pvb.datasets, case["data"])(), **options)
    frame = result.to_frame()
    for measure, expected in case["expected"].items():
        found = frame.loc[measure, list(expected)].to_dict()
        assert found == pytest.approx(expected, abs=case["tolerance"]), measure
    if "iterations" in case:
        assert result.details["iterations"] == case["iterations"]
