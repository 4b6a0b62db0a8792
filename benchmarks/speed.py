"""Time Table 2 and the methods against their targets. Prints a table of docs/performance.md.

python benchmarks/speed.py [FOLDER]

FOLDER holds an earlier release, as from `git archive fc950ee`, to be timed in the same run.
"""

import json
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import statsmodels.api as sm
from pvbtutor.feedback import quiet
from tabulate import tabulate

import pvbtutor as pvb

# EM iterations behind the two bootstraps of Table 2, in round figures.
ITERATIONS_IN_TABLE_2 = 2_000_000

# Run in a process of its own, so that its peak memory is its own.
CONTINUOUS = """
import json, sys, time
import pvbtutor as pvb
from pvbtutor.feedback import quiet
from pvbtutor.simulation import Mechanism, Population, simulate
import numpy as np
n = int(sys.argv[2])
rows = simulate(Population(covariate="continuous"), Mechanism(covariate=1), n=n).study.to_frame()
rows["age"] += np.random.default_rng(0).random(n)  # no two patients alike
if sys.argv[1] == "roc":
    rows["marker"] = 2 * rows.pop("T") + np.random.default_rng(1).normal(size=n)
study = pvb.Study(rows, disease="D", **({"test": "T"} if "T" in rows else {"score": "marker"}))
with quiet():
    started = time.perf_counter()
    result = getattr(pvb, sys.argv[1])(study, covariates="age")
    took = time.perf_counter() - started
status = dict(line.split(":") for line in open("/proc/self/status"))
print(json.dumps([took, int(status["VmHWM"].split()[0]) / 1024, result._numbers[:, 2:].tolist()]))
"""


class Row(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool = True


def seconds(call: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def shown(took: float) -> str:
    return f"{1000 * took:.0f} ms" if took < 1 else f"{took:.1f} s"


def timed(what: str, call: Callable[[], object], target: float, repeats: int = 5) -> Row:
    took = seconds(call, repeats)
    return Row(what, shown(took), shown(target), took <= target)


def statsmodels_iteration() -> float:
    """One EM iteration for X3, written plainly: three fits to one pseudo-row per patient."""
    patients = pvb.datasets.spect().to_frame()
    unverified = patients[patients["D"].isna()].assign(V=0)
    pseudo = pd.concat(
        [patients.dropna().assign(V=1), unverified.assign(D=0), unverified.assign(D=1)]
    )
    inputs = {"D": ["X3"], "T": ["D", "X3"], "V": ["T", "X3", "D"]}
    arrays = [
        (pseudo[y].to_numpy(), sm.add_constant(pseudo[x].to_numpy())) for y, x in inputs.items()
    ]
    weight, u = np.ones(len(pseudo)), len(unverified)

    def iteration() -> None:
        joint = np.ones(len(pseudo))
        for y, x in arrays:
            chance = sm.GLM(y, x, sm.families.Binomial(), freq_weights=weight).fit().fittedvalues
            joint *= np.where(y == 1, chance, 1 - chance)
        both = joint[-2 * u :].reshape(2, u)
        weight[-2 * u :] = (both / both.sum(axis=0)).ravel()

    return seconds(iteration, 41)


def table2() -> Iterator[Row]:
    tables = []
    took = seconds(lambda: tables.append(pvb.table2()), 3)
    cells = pvb.check_table2(tables[0])
    one = statsmodels_iteration()
    ratio = one * ITERATIONS_IN_TABLE_2 / took
    yield Row("Table 2", shown(took), "15 s", took <= 15)
    yield Row("Its cells that match", str(cells["match"].sum()), "112", cells["match"].all())
    hours = one * ITERATIONS_IN_TABLE_2 / 3600
    yield Row("Statsmodels: one iteration; two million", f"{shown(one)}; {hours:.1f} h")
    yield Row("Times faster than that", f"{ratio:,.0f}", "2,000", ratio >= 2000)


def on_spect() -> Iterator[Row]:
    study = pvb.datasets.spect()
    yield timed("`bg`", partial(pvb.bg, study), 0.01, 21)
    for covariates in (["X3"], ["X1", "X2", "X3"]):
        names = ", ".join(covariates)
        for name in ("correct", "ebg", "mi"):
            call = partial(getattr(pvb, name), study, covariates=covariates)
            yield timed(f"`{name}` with {names}", call, 0.05, 21)
    for name in ("msi", "ipw", "spe", "propensity", "ipb", "sipw"):
        call = partial(getattr(pvb, name), study, covariates=covariates)
        yield timed(f"`{name}` with {names}", call, 1)
    yield timed("`em` with X3", partial(pvb.em, study, covariates="X3"), 5, 3)
    yield timed("`neural_em` with X3", partial(pvb.neural_em, study, covariates="X3"), 30, 3)
    fits = {
        "`martinez`": partial(pvb.bayes.martinez, study),
        "`pennello`": partial(pvb.bayes.pennello, study),
        "`buzoianu_kadane` with X3": partial(pvb.bayes.buzoianu_kadane, study, covariates="X3"),
        "`hajivandi`": partial(pvb.bayes.hajivandi, study, prevalence=(60, 140)),
    }
    for name, fit in fits.items():
        converged = fit().details["converged"]
        row = timed(f"{name}, {'' if converged else 'NOT '}converged", fit, 10, 3)
        yield row._replace(met=row.met and converged)


def importing() -> Iterator[Row]:
    ours, theirs = (
        seconds(partial(subprocess.run, [sys.executable, "-c", f"import {names}"], check=True), 7)
        for names in ("pvbtutor", "pandas, scipy.linalg, scipy.special")
    )
    target = f"pandas and SciPy, {shown(theirs)}, plus a quarter"
    yield Row("`import pvbtutor`", shown(ours), target, ours <= 1.25 * theirs)


def continuous(name: str, n: int, folder: str | None = None) -> tuple[float, float, list]:
    """Return the seconds, the peak MB and the limits, from the package in ``folder`` or ours."""
    command = [sys.executable, "-c", CONTINUOUS, name, str(n)]
    return tuple(json.loads(subprocess.check_output(command, cwd=folder)))


def against_release() -> Iterator[Row]:
    for name in ("ebg", "spe") if sys.argv[1:] else ():
        (now, _, limits), (before, _, old) = (
            continuous(name, 10_000, at) for at in (None, sys.argv[1])
        )
        gap = np.abs(np.subtract(limits, old)).max()
        yield Row(
            f"`{name}`, continuous covariate, 10,000 patients, against the earlier release",
            f"{shown(now)} against {shown(before)} ({before / now:.1f} times); "
            f"limits within {gap:.4f}",
            "8 times, 0.005",
            before >= 8 * now and gap <= 0.005,
        )


def large_studies() -> Iterator[Row]:
    for name in ("correct", "ebg", "mi", "spe", "propensity"):
        (small, _, _), (large, megabytes, _) = (continuous(name, n) for n in (3000, 30_000))
        growth = 15 if name == "propensity" else 12  # it sorts in every draw
        yield Row(
            f"`{name}`, continuous covariate: 3,000 and 30,000 patients",
            f"{shown(small)} and {shown(large)} ({large / small:.1f} times), {megabytes:.0f} MB",
            f"{growth} times, 450 MB" + ("; 2 s for 3,000" if name == "correct" else ""),
            large <= growth * small and megabytes <= 450 and (name != "correct" or small < 2),
        )
    rows = pvb.datasets.simulated_cohort().to_frame().sample(10**6, replace=True, random_state=0)

    def million() -> None:
        pvb.ebg(pvb.Study(rows, test="T", disease="D"), covariates=["sex", "site"])

    yield timed("`Study` and `ebg`, a million rows, two text covariates", million, 10, 3)


def statsmodels_auc(rows: pd.DataFrame) -> float:
    """EBG's AUC, written plainly: one fit, and a sum over all pairs of patients."""
    x, seen = sm.add_constant(rows[["marker", "age"]]), rows["D"].notna()
    rho = sm.GLM(rows["D"][seen], x[seen], sm.families.Binomial()).fit().predict(x).to_numpy()
    marker = rows["marker"].to_numpy()
    return (
        rho
        @ ((np.sign(marker[:, None] - marker) + 1) / 2)
        @ (1 - rho)
        / rho.sum()
        / (1 - rho).sum()
    )


def curves() -> Iterator[Row]:
    rows = pd.read_csv(Path(__file__).parents[1] / "tests/data/beyond/marker.csv")

    def area(method: str) -> None:
        study = pvb.Study(rows, score="marker", disease="D")
        pvb.roc(study, covariates="age", method=method, interval=pvb.MidP(draws=1000))

    for method in ("correct", "ebg"):
        yield timed(
            f"`roc` by `{method}`, {len(rows)} patients, 1,000 draws", partial(area, method), 0.5
        )
    resamples = (
        rows.sample(frac=1, replace=True, random_state=k, ignore_index=True) for k in range(1000)
    )
    yield Row(
        "The same as a plain statsmodels bootstrap",
        shown(seconds(lambda: list(map(statsmodels_auc, resamples)))),
    )
    (small, _, _), (large, _, _), (huge, megabytes, _) = (
        continuous("roc", n) for n in (3000, 30_000, 100_000)
    )
    yield Row(
        "`roc`: 3,000, 30,000 and 100,000 patients",
        f"{shown(small)}, {shown(large)} ({large / small:.1f} times) "
        f"and {shown(huge)}, {megabytes:.0f} MB",
        "15 times, 450 MB",
        large <= 15 * small and megabytes <= 450,
    )


def interrupting() -> Iterator[Row]:
    threading.Timer(3, signal.raise_signal, [signal.SIGINT]).start()
    started = time.perf_counter()
    try:
        pvb.table2()
    except KeyboardInterrupt:
        delay = time.perf_counter() - started - 3
        yield Row("Stopping Table 2 with Ctrl-C", shown(delay), shown(0.5), delay <= 0.5)


def main() -> None:
    with quiet():
        parts = (table2, on_spect, importing, against_release, large_studies, curves, interrupting)
        rows = [row for part in parts for row in part()]
    cells = [(*row[:3], "" if not row.target else "yes" if row.met else "NO") for row in rows]
    print(tabulate(cells, ["What", "Measured", "Target", "Met"], "github", disable_numparse=True))
    if not all(row.met for row in rows):
        raise SystemExit("A target was missed.")


if __name__ == "__main__":
    main()
