"""Coverage on designs drawn at random. Prints tables of docs/performance.md.

python benchmarks/random_coverage.py [--seed 2026] [--designs 200] [--studies 120] [--save rows.csv]
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from pvbtutor.result import estimates_of, record_of

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the processes already fill the cores

import numpy as np
import pandas as pd
from designs import Design
from tabulate import tabulate
from tqdm import tqdm

import pvbtutor as pvb
from pvbtutor.messages.notes import quiet

METHODS = ["correct", "bg", "ebg", "mi", "ipw", "spe"]
INTERVAL = pvb.MidP(draws=399)  # a tenth of the default, whose noise averages out over the studies
MODELS_RIGHT = ["main effects", "rare stratum", "clusters"]


def run(number: int, seed: int, studies: range, for_all: int) -> pd.DataFrame:
    """Return a row for each study and method of one design.

    Only the first ``for_all`` studies go to every method, and the rest to ``correct`` alone.
    """
    design, rows = Design(seed, number), []
    for index in studies:
        rng = np.random.default_rng([seed, number, index + 1])
        with quiet():
            study = design.study(rng)
            for method in METHODS if index < for_all else METHODS[:1]:
                row = {"design": number, "kind": design.kind, "study": index, "method": method}
                try:
                    result = getattr(pvb, method)(
                        study, covariates=design.names, interval=INTERVAL, seed=index
                    )
                except pvb.StudyError:
                    rows.append({**row, "refused": 1})
                    continue
                for (name, truth), (_, _, lower, upper) in zip(
                    design.truth.items(), estimates_of(result).numbers, strict=False
                ):
                    row |= {name: float(lower <= truth <= upper), f"{name} width": upper - lower}
                failed = any(check.failed for check in record_of(result).checks)
                rows.append({**row, "refused": 0, "failed": float(failed)})
    return pd.DataFrame(rows)


def by_design(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(warned=np.maximum(rows["Se"], rows["failed"]))
    return rows.groupby(["method", "kind", "design"]).mean().drop(columns="study").reset_index()


def spread(shares: pd.Series) -> str:
    return " / ".join(f"{100 * share:.1f}" for share in shares.quantile([0, 0.05, 0.5, 1]))


def table(rows: list[list[str]], headers: list[str]) -> None:
    print(tabulate(rows, headers, "github", disable_numparse=True), end="\n\n")


def report(rows: pd.DataFrame) -> None:
    designs, lines = by_design(rows), []
    for method in rows["method"].unique():
        every = designs[designs["method"] == method]
        own = every[every["refused"] <= 0.5]  # coverage means little where few were answered
        lines.append(
            [
                f"`{method}`",
                spread(own["Se"]),
                spread(own["Sp"]),
                f"{own['Se width'].median():.3f}",
                f"{100 * every['refused'].mean():.1f}",
                f"{100 * own['warned'].min():.1f}",
                f"{100 * own[own['kind'].isin(MODELS_RIGHT)]['failed'].mean():.1f}",
            ]
        )
    print("Coverage in percent: worst / 5th percentile / median / highest design\n")
    headers = ["Se", "Sp", "Se width", "Refused", "Covers or fails a check, worst", "False alarms"]
    table(lines, ["Method", *headers])
    widths = rows.pivot(index=["kind", "design", "study"], columns="method", values="Se width")
    both = widths[["correct", "ebg"]].dropna().groupby(["kind", "design"]).mean()
    ratios = (both["correct"] / both["ebg"]).groupby("kind")
    lines = [
        [
            kind,
            spread(own["Se"]),
            spread(own["Sp"]),
            f"{ratios.median()[kind]:.2f} / {ratios.max()[kind]:.2f}",
        ]
        for kind, own in designs[designs["method"] == "correct"].groupby("kind")
    ]
    table(lines, ["`correct`, by kind", "Se", "Sp", "Width over `ebg`'s: median / largest"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--designs", type=int, default=200)
    parser.add_argument("--studies", type=int, default=120)
    parser.add_argument("--for-all", type=int, default=30, help="how many go to every method")
    parser.add_argument("--again", type=int, default=10, help="how many of the worst to run again")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--save", help="a CSV file for every interval")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        first = partial(
            run, seed=options.seed, studies=range(options.studies), for_all=options.for_all
        )
        rows = pd.concat(tqdm(pool.map(first, range(options.designs)), total=options.designs))
        if options.save:
            rows.to_csv(options.save, index=False)
        report(rows)
        # The worst of many designs is partly bad luck, so those get four times as many new studies.
        ours = by_design(rows).query("method == 'correct'").set_index("design")
        worst = ours[["Se", "Sp"]].min(axis=1).nsmallest(options.again).index
        more = range(options.studies, 5 * options.studies)
        again = list(pool.map(partial(first, studies=more), worst))
    if again:
        lines = [
            [str(row.design), row.kind, f"{100 * row.Se:.1f}", f"{100 * row.Sp:.1f}"]
            for row in by_design(pd.concat(again)).itertuples()
        ]
        table(lines, [f"Worst for `correct`, in {len(more):,} new studies", "Kind", "Se", "Sp"])


if __name__ == "__main__":
    main()
