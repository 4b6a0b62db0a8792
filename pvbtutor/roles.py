"""The roles that a column can play in a study, each declared once."""

from typing import NamedTuple


class Role(NamedTuple):
    """Its key in ``ROLES`` is its keyword in Python, and its flag on the command line."""

    label: str  # of its control in the own-study panel
    noun: str  # in a sentence


ROLES = {
    "test": Role("Index test", "the test result"),
    "score": Role("Score", "the score"),
    "disease": Role("Reference standard", "the disease status"),
    "verified": Role("Verified flag", "the verified flag"),
    "count": Role("Patients in each row", "the count"),
    "cluster": Role("Cluster", "the cluster"),
    "probability": Role(
        "Known probability of verification", "the known probability of verification"
    ),
    "other": Role("Second test", "the other test's result"),
    "by": Role("Compare groups by", "the group"),
}
