"""The last lesson's study: a simulated audit of prostate MRI, as an untidy file with a known truth.

No number here describes real MRI. The file is made in memory, so nothing is written to disk.
"""

from io import BytesIO

import numpy as np
import pandas as pd
from scipy.special import expit

from pvbtutor.numerics.streams import RSeed, RStream

__all__ = ["file", "truth"]

SEED = 18
MEN = 1800

# Each hospital's patients, its readiness to biopsy (both in log odds), and its clerk's habits.
HOSPITALS = pd.DataFrame(
    {
        "risk": [-0.6, 0.7, -0.2],
        "readiness": [-0.5, 1.0, -0.3],
        "positive": ["Positive", "POS", "positive "],
        "negative": ["Negative", "NEG", "negative"],
        "yes": ["Yes", "Y", "yes"],
        "no": ["No", "N", "no"],
        "no_biopsy": ["not done", "", "999"],
    },
    index=[11, 24, 37],
)


def file(*, seed: int = SEED) -> BytesIO:
    """Return the audit as its hospitals sent it, for ``read_study``."""
    men = _men(seed)
    habit = HOSPITALS.loc[men["hospital"]].reset_index(drop=True)
    scan = habit["positive"].where(men["positive"], habit["negative"])
    found = habit["yes"].where(men["cancer"], habit["no"])
    rows = pd.DataFrame(
        {
            "ID": [f"P{number:04}" for number in range(1, MEN + 1)],
            "Hospital": men["hospital"],
            "PSA": [f"{psa:.1f}".replace(".", ",") for psa in men["psa"]],
            "MRI": scan.mask(men["equivocal"], "equivocal").where(men["scanned"], ""),
            "Cancer": found.where(men["verified"], habit["no_biopsy"]),
            "Surgery": habit["yes"].where(men["surgery"], habit["no"]),
        }
    )
    rows["PSA"] = rows["PSA"].where(men["measured"], "999")
    title = "Prostate MRI audit (simulated);;;;;\nThree hospitals, consecutive referrals;;;;;\n\n"
    return BytesIO((title + rows.to_csv(sep=";", index=False, lineterminator="\n")).encode())


def truth(*, seed: int = SEED) -> dict[str, float]:
    """Return the Se and Sp that a biopsy of every man with an MRI result would have found."""
    men = _men(seed).query("scanned")
    positive, cancer = men["positive"], men["cancer"]
    return {"Se": float(positive[cancer].mean()), "Sp": float(1 - positive[~cancer].mean())}


def _men(seed: int) -> pd.DataFrame:
    stream = RStream(RSeed(seed))  # NumPy does not promise the same draws in every version

    def happens(probability: object) -> np.ndarray:
        return stream.uniform(MEN) < np.asarray(probability)

    hospital = HOSPITALS.iloc[stream.index(len(HOSPITALS), MEN)]
    raised = stream.normal(MEN)  # log PSA, standardised
    cancer = happens(expit(-1.1 + 1.2 * raised + hospital["risk"].to_numpy()))
    positive = happens(np.where(cancer, 0.78, 0.25))
    measured, scanned = happens(0.96), happens(0.98)
    # MAR holds: the urologist sees the scan, the PSA if it was measured, and never the cancer.
    seen = 3.0 * (positive & scanned) + 1.2 * raised * measured
    verified = happens(expit(-1.4 + seen + hospital["readiness"].to_numpy()))
    return pd.DataFrame(
        {
            "hospital": hospital.index,
            "psa": 7 * np.exp(0.5 * raised),
            "measured": measured,
            "scanned": scanned,
            "positive": positive,
            "equivocal": positive & happens(np.where(cancer, 0.05, 0.15)),
            "cancer": cancer,
            "verified": verified,
            # Mostly for a cancer that a biopsy found, and sometimes for a benign enlargement.
            "surgery": happens(np.where(verified & cancer, 0.8, 0.03)),
        }
    )
