"""The inputs of the disease, test and verification components, on a common scale."""

import numpy as np

from pvbtutor.estimation.design import Design, selection_design
from pvbtutor.messages.notes import Note
from pvbtutor.patterns import Patterns


def component_inputs(patterns: Patterns, mnar: bool) -> tuple[dict[str, Design], tuple[Note, ...]]:
    """Return the designs of P(D | X), P(T | D, X) and P(V | T, D, X), and notes on them.

    Each matrix has a row for each pseudo-row of ``selection.py``. Priors and network weights
    need a known scale, so covariates are centred on the average patient, and those with
    more than two values are divided by their standard deviation; the others by their gap.
    """
    design = selection_design(patterns)
    x, proportion = design.matrix[:, 1:], patterns.counts.sum(axis=0) / patterns.counts.sum()
    x = (x - proportion @ x) / np.ptp(x, axis=0)
    measured = np.array([len(np.unique(column)) > 2 for column in x.T], dtype=bool)
    x[:, measured] /= np.sqrt(proportion @ x[:, measured] ** 2)

    names = ["Intercept", "T", "D"]
    for name in design.names[1:]:
        while name in names:  # priors are set by name, so no two may share one
            name += "_"
        names.append(name)

    shared = [("Intercept", np.ones(1)), *zip(names[3:], x.T, strict=True)]
    t, d = ("T", patterns.test), ("D", np.array([[1.0], [0.0]]))
    columns = {
        "disease": shared,
        "test": [*shared, d],
        "verification": [*shared, t, d] if mnar else [*shared, t],
    }
    shape = (2, len(patterns))
    inputs = {
        component: Design(
            np.column_stack([np.broadcast_to(values, shape).ravel() for _, values in named]),
            [name for name, _ in named],
        )
        for component, named in columns.items()
    }
    return inputs, design.notes
