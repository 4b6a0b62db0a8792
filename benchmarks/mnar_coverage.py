"""Coverage of the default interval when the true MNAR odds ratio is given.

Each study comes from a new design of ``designs.py``, in which disease also multiplies the odds of
verification by a factor between 1/4 and 4. With a test result, every other design has a separate
factor for test-positives and test-negatives. Run: python benchmarks/mnar_coverage.py
"""

import argparse
import warnings

import designs
import numpy as np
import pandas as pd
from scipy.special import expit, logit

import pvbtutor as pvb

KINDS = ["main effects", "interactions", "curves", "rare stratum", "clusters", "rating", "marker"]
designs.POPULATION = 100_000  # each truth serves only a few studies


def is_verified(
    probability: np.ndarray, odds_ratio: np.ndarray, disease: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    return rng.random(len(disease)) < expit(logit(probability) + np.log(odds_ratio) * disease)


def mnar_study(
    design: designs.Design, odds_ratios: np.ndarray, rng: np.random.Generator
) -> pvb.Study:
    if isinstance(design, designs.ScoreDesign):
        rows, risk, probability = design._scored(design.n, rng)
        disease = rng.random(design.n) < risk
        verified = is_verified(probability, odds_ratios[0], disease, rng)
        seen = rows.assign(D=np.where(verified, disease, np.nan))
        return pvb.Study(seen, score="score", disease="D")
    rows, acting = design._people(design.n, rng)
    patient = rows["patient"].to_numpy()

    def luck() -> np.ndarray:
        own, shared, choice = rng.random((3, design.n))
        return np.where(choice < design._shared_luck, shared[patient], own)

    test = luck() < design._probabilities("T", rows, acting)[0]
    risk, probability = (
        np.where(test, *design._probabilities(outcome, rows, acting)[::-1]) for outcome in "DV"
    )
    disease = luck() < risk
    verified = is_verified(probability, np.where(test, *odds_ratios), disease, rng)
    seen = rows.assign(T=test * 1, D=np.where(verified, disease, np.nan))
    cluster = "patient" if design.kind == "clusters" else None
    return pvb.Study(seen, test="T", disease="D", cluster=cluster)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=int, default=40, help="of each kind, up to 40")
    parser.add_argument("--studies", type=int, default=3, help="of each design")
    parser.add_argument("--draws", type=int, default=399)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", pvb.PVBWarning)
    rows = []
    for kind in KINDS:
        for number in designs.numbers_of(kind, options.designs):
            design = designs.draw_design(options.seed, number)
            rng = np.random.default_rng([options.seed, number, 1])
            odds_ratios = 4 ** rng.uniform(-1, 1, 2)
            if designs.KINDS[kind].has_score or number % 2:
                odds_ratios[1] = odds_ratios[0]
            for _ in range(options.studies):
                result = design.analyse(
                    mnar_study(design, odds_ratios, rng),
                    "correct",
                    mnar_odds_ratio=tuple(odds_ratios),
                    interval=pvb.MidP(draws=options.draws),
                    seed=rng,
                ).to_frame()
                for measure, truth in design.truth.items():
                    lower, upper = result.loc[measure, ["lower", "upper"]]
                    rows.append((kind, measure, lower <= truth <= upper))
    covered = pd.DataFrame(rows, columns=["kind", "measure", "covered"])
    for by in (["kind", "measure"], ["measure"]):
        print(covered.groupby(by)["covered"].agg(["mean", "size"]).round(3))


if __name__ == "__main__":
    main()
