"""Coverage on six designs without covariates, and of em. Prints tables of docs/performance.md.

python benchmarks/interval_coverage.py [--studies 2000] [--part defaults|paper|em] [--jobs 2]
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the processes already fill the cores

import numpy as np
from tabulate import tabulate

import pvbtutor as pvb
from pvbtutor.estimation.analysis import Interval
from pvbtutor.messages.notes import quiet
from pvbtutor.simulation import Coverage, Mechanism, Population, coverage

TARGET = (0.93, 0.985)


@dataclass(frozen=True)
class Design:
    name: str
    n: int
    prevalence: float
    se: float
    sp: float
    positives: float
    negatives: float

    def run(self, studies: int, method: str, interval: Interval, *, mcar: bool = False) -> Coverage:
        population = Population(prevalence=self.prevalence, se=self.se, sp=self.sp)
        negatives = self.positives if mcar else self.negatives
        mechanism = Mechanism(positives=self.positives, negatives=negatives)
        with quiet():
            return coverage(
                population, mechanism, n=self.n, studies=studies, methods=method, interval=interval
            )


PLAIN = [
    Design("A", 2688, 0.295, 0.819, 0.592, 0.30, 0.035),
    Design("B", 1000, 0.3, 0.8, 0.8, 0.9, 0.5),
    Design("C", 1000, 0.3, 0.8, 0.8, 0.8, 0.2),
    Design("D", 200, 0.4, 0.9, 0.9, 0.8, 0.4),
    Design("E", 1000, 0.1, 0.9, 0.9, 0.8, 0.1),
    Design("F", 200, 0.1, 0.6, 0.6, 0.8, 0.4),
]


def cells(run: Coverage) -> list[str]:
    """Coverage in percent with the mean width in brackets, then the number of refused studies."""
    summary = run.to_frame()
    shown = [f"{100 * row.coverage:.1f} ({row.width:.2f})" for row in summary.itertuples()]
    return [*shown, str(summary["refused"].max())]


def default_interval(job: tuple[Design, str], studies: int) -> tuple[list[str], bool]:
    plan, method = job
    run = plan.run(studies, method, "midp", mcar=method == "cca")
    met = bool(run.to_frame()["coverage"].between(*TARGET).all())
    return [plan.name, method, *cells(run), "yes" if met else "NO"], met


def paper_interval(job: tuple[Design, str], studies: int) -> tuple[list[str], bool]:
    plan, kind = job
    interval = "wald" if kind == "Wald" else pvb.Bootstrap(kind="percentile", resample=kind)
    run = plan.run(studies, "bg", interval)
    return [plan.name, kind if kind == "Wald" else f"percentile, {kind}", *cells(run)], True


def em_interval(n: int, studies: int) -> list[list[str]]:
    """An identified MNAR design, with the studies split by what em says of its own fit."""
    population = Population(covariate="binary", effect_on_disease=3.0)
    mechanism = Mechanism(positives=0.7, negatives=0.3, covariate=0.5, disease=1.5)
    verdicts = []

    def estimator(study: pvb.Study) -> pvb.Result:
        result = pvb.em(study, covariates="older", interval=pvb.MidP(draws=399), seed=len(verdicts))
        verdicts.append(result.details["identification"])
        return result

    with quiet():
        run = coverage(population, mechanism, n=n, studies=studies, methods={"em": estimator})
    found = run.intervals
    covers = found["covers"].to_numpy().reshape(-1, 4)
    widths = (found["upper"] - found["lower"]).to_numpy().reshape(-1, 4)
    rows = []
    for verdict in ("identified", "barely identified"):
        chosen = np.array(verdicts) == verdict
        if chosen.any():
            means = (values[chosen].mean(axis=0) for values in (covers, widths))
            shown = [f"{100 * c:.1f} ({w:.2f})" for c, w in zip(*means, strict=True)]
            rows.append([f"{n:,}", verdict, f"{chosen.sum():,}", *shown])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=2000)
    parser.add_argument("--part", choices=["defaults", "paper", "em"], default="defaults")
    parser.add_argument("--designs", default="ABCDEF")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    measures = ["Se", "Sp", "PPV", "NPV"]
    with ProcessPoolExecutor(options.jobs) as pool:
        if options.part == "em":
            parts = pool.map(partial(em_interval, studies=options.studies), [1000, 50_000, 500_000])
            rows = [row for part in parts for row in part]
            print(
                tabulate(
                    rows, ["n", "em says", "Studies", *measures], "github", disable_numparse=True
                )
            )
            return
        if options.part == "paper":
            jobs = [(plan, kind) for plan in PLAIN for kind in ("Wald", "verified", "all")]
            run, headers = paper_interval, ["Design", "Interval", *measures, "Refused"]
        else:
            jobs = [(plan, method) for plan in PLAIN for method in ("cca", "bg")]
            run, headers = default_interval, ["Design", "Method", *measures, "Refused", "In range"]
        jobs = [job for job in jobs if job[0].name in options.designs]
        found = list(pool.map(partial(run, studies=options.studies), jobs))
    print(tabulate([row for row, _ in found], headers, "github", disable_numparse=True))
    if not all(met for _, met in found):
        raise SystemExit("Some default intervals cover outside 93% to 98.5%.")


if __name__ == "__main__":
    main()
