"""Coverage of the default intervals of ``indeterminates`` and ``likelihood_ratios``.

Each study has a design of its own, drawn at random: 300 to 3,000 patients, three test results, and
a binary covariate that affects disease, the test and verification. The truth is exact.

    python benchmarks/indeterminate_coverage.py [STUDIES]
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy.special import expit, softmax

import pvbtutor as pvb

LEVELS = ["negative", "equivocal", "positive"]
COLUMNS = {"disease": "D", "count": "n"}


def draw_study(rng: np.random.Generator) -> tuple[pd.DataFrame, np.ndarray]:
    """Return a table of counts, and P(level | disease) with the non-diseased in the first row."""
    group = np.array([0, 1])
    risk = expit(rng.uniform(-2, 0) + rng.normal(0, 0.7) * group)
    joint = np.empty((2, 2, 3))  # disease, group, level
    for disease, rising in enumerate([-rng.uniform(0.5, 1.5), rng.uniform(0.4, 1.3)]):
        slope = rising + rng.normal(0, 0.3) * group
        logits = np.outer(slope, [-1, 0, 1]) + np.array([0, rng.uniform(-1.5, 0), 0])
        joint[disease] = softmax(logits, axis=1) * (risk if disease else 1 - risk)[:, None] / 2
    verified = expit(rng.uniform([-2, -1, 0.5], [0, 1, 2.5]) + rng.normal(0, 0.7) * group[:, None])
    cells = np.stack([*(joint * verified), joint.sum(axis=0) * (1 - verified)])
    index = pd.MultiIndex.from_product([[0, 1, None], group, LEVELS], names=["D", "group", "scan"])
    counts = rng.multinomial(int(np.exp(rng.uniform(np.log(300), np.log(3000)))), cells.ravel())
    by_level = joint.sum(axis=1)
    return index.to_frame(index=False).assign(n=counts), by_level / by_level.sum(1, keepdims=True)


def covered(frame: pd.DataFrame, truth: np.ndarray) -> dict[str, bool]:
    (tn, _, fp), (fn, _, tp) = truth
    study = pvb.Study(frame, test="scan", indeterminate=["equivocal"], **COLUMNS)
    table = pvb.indeterminates(study, covariates="group")
    rating = pvb.Study(frame, score="scan", order=LEVELS, **COLUMNS)
    ratios = pvb.roc(rating, covariates="group").likelihood_ratios()
    wanted = {
        ("Excluded", "Se"): tp / (tp + fn),
        ("Excluded", "Sp"): tn / (tn + fp),
        ("As negative", "Se"): tp,
        ("As negative", "Sp"): 1 - fp,
        ("As positive", "Se"): 1 - fn,
        ("As positive", "Sp"): tn,
    }  # "As errors" repeats two of these
    rows = {f"{k}, {m}": (table[k].to_frame().loc[m], value) for (k, m), value in wanted.items()}
    for level, value in zip(LEVELS, truth[1] / truth[0], strict=True):
        rows[f"Likelihood ratio, {level}"] = ratios.loc[level], value
    return {name: row["lower"] <= value <= row["upper"] for name, (row, value) in rows.items()}


def main(studies: int) -> None:
    warnings.simplefilter("ignore", pvb.PVBWarning)
    rng, found = np.random.default_rng(0), []
    for _ in range(studies):
        try:
            found.append(covered(*draw_study(rng)))
        except pvb.StudyError as refusal:
            print("Refused:", refusal)
    print(f"Coverage in {len(found)} studies, in percent")
    print((100 * pd.DataFrame(found).mean()).round(1).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
