"""Kosinski and Barnhart's maximum likelihood method, for verification that is not at random."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from pvbtutor.intervals.midp import MidP
from pvbtutor.measures import as_frame
from pvbtutor.methods.checks import require_verified_table
from pvbtutor.methods.em_iterate import Fit, em_step, first_m_step, iterate
from pvbtutor.methods.em_maximum import MAX_STEPS, maximise, moderate_start
from pvbtutor.methods.em_model import SelectionModel
from pvbtutor.methods.em_notes import Scan, stopped_early_notes
from pvbtutor.methods.engine import MAR, Analysis, Interval
from pvbtutor.numerics.arrays import Array, chunks
from pvbtutor.numerics.streams import Seed
from pvbtutor.options import check_flag, check_integer, check_number
from pvbtutor.result import Result
from pvbtutor.study import Covariates, Study

MNAR = "MNAR (verification may depend on disease, through a logistic model without interactions)"
MOST_ITERATIONS = 10_000_000
# On a ridge of equal likelihood EM's own path picks the answer, so it is followed almost home.
RIDGE_CUTOFF, RIDGE_ITERATIONS = 1e-5, 2000
# A draw for an interval needs its measures to three or four decimals, not to nine.
DRAW_TOLERANCE = 1e-10


def em(
    study: Study,
    *,
    covariates: Covariates = None,
    mnar: bool = True,
    cutoff: float | None = None,
    max_iter: int = 50_000,
    start: float | None = None,
    interval: Interval = "midp",
    level: float = 0.95,
    seed: Seed = 0,
) -> Result:
    """Fit disease, test result and verification together, by maximum likelihood.

        P(V, T, D | X) = P(D | X) · P(T | D, X) · P(V | T, D, X)

    Each factor is a logistic model; ``mnar=False`` drops D from the last. EM alternates between
    sharing each unverified patient out as diseased and non-diseased, and refitting the models.

    By default the fit goes to the maximum. A ``cutoff`` stops it as the paper does, once no
    coefficient moves by that much. ``start`` is the share of the unverified first taken to be
    diseased; the default is the paper's, weight 1 for both possibilities.

    Read the notes. Without covariates the MNAR model is not identified and the start decides the
    answer; with them it is often barely identified. ``details`` has "iterations", "converged",
    "log_likelihood", "disease_coefficient", "coefficients" and "identification". ``models`` has
    the three fits to the final pseudo-data, whose standard errors ignore the missing data.

    On the SPECT study with X3, the paper's cutoff of 0.0002 gives Se 0.713, and the maximum 0.751.
    Kosinski and Barnhart 2003, as set out in Arifin and Yusof 2022, section 3.4.4.
    """
    _check_options(mnar, start)
    check_integer("max_iter", max_iter, 1, MOST_ITERATIONS)
    if cutoff is not None:
        check_number("cutoff", cutoff, 0)
    analysis = Analysis("em", study, covariates, interval, level, seed)
    model = SelectionModel(analysis.patterns, bool(mnar))
    counts = analysis.patterns.counts[None]
    # With everyone verified there is nothing for the disease coefficient to decide.
    scan = Scan(model) if mnar and study.counts.u1 + study.counts.u0 else None
    on_ridge = scan is not None and not model.has_covariates

    def to_maximum(batch: Array, first: Array | float | None, steps: int) -> Fit:
        if not on_ridge:
            return maximise(model, batch, moderate_start(model, batch, first), max_steps=steps)
        path = iterate(model, batch, first, RIDGE_CUTOFF, min(max_iter, RIDGE_ITERATIONS))
        home = maximise(model, batch, path.weights, max_steps=steps)
        return Fit(home.weights, path.iterations + home.iterations, home.converged)

    steps = min(max_iter, MAX_STEPS) if cutoff is None else MAX_STEPS
    peak = to_maximum(counts, start, steps)
    if scan is not None and not on_ridge and peak.converged[0]:
        # The likelihood can have more than one peak, and the scan has seen them all.
        rival = maximise(model, counts, scan.best)
        gain = np.subtract(*(model.log_likelihood(f.weights, counts) for f in (rival, peak)))
        peak = rival if gain[0] > 1e-6 else peak
    fit = peak if cutoff is None else iterate(model, counts, start, cutoff, max_iter)
    estimate = model.measures(fit.weights, counts)[0]

    spread_starts = on_ridge and isinstance(analysis.interval, MidP)
    # Draws cannot climb back from a peak at infinity, so they start from a slightly padded study's.
    padded = counts + 0.25 / model.size
    near_peak = maximise(model, padded, moderate_start(model, padded, start)).weights
    unfinished = []

    def statistic(batch: Array) -> Array:
        if spread_starts:
            first = moderate_start(model, batch, analysis.rng.random(len(batch)))
            refit = maximise(model, batch, first, tolerance=DRAW_TOLERANCE)
        elif cutoff is not None:
            refit = iterate(model, batch, start, cutoff, max_iter)
        elif on_ridge:
            refit = to_maximum(batch, start, MAX_STEPS)
        else:
            refit = maximise(model, batch, near_peak, tolerance=DRAW_TOLERANCE)
        unfinished.append(int((~refit.converged).sum()))
        return model.measures(refit.weights, batch)

    def notes() -> Iterator[str]:  # a generator, so that it is read after the interval is made
        yield from model.notes
        yield from scan.notes(spread_starts or analysis.interval is None) if scan else ()
        if not fit.converged[0]:
            yield (
                f"The fit ran out of iterations after {fit.iterations[0]:,}, so these are not its "
                "final values. Raise max_iter, or simplify the model."
            )
        elif cutoff is not None:
            yield from stopped_early_notes(
                estimate, model.measures(peak.weights, counts)[0], cutoff
            )
        if sum(unfinished):
            yield (
                f"{sum(unfinished):,} of the fits behind the interval ran out of iterations, and "
                "were used as they stood."
            )

    details = {
        "iterations": int(fit.iterations[0]),
        "converged": bool(fit.converged[0]),
        "log_likelihood": float(model.log_likelihood(fit.weights, counts)[0]),
        "disease_coefficient": float(model.disease_coefficient(fit.weights)[0]),
        "coefficients": model.coefficients(fit.weights),
        "identification": scan.identification if scan else "identified",
    }
    route = f"{fit.iterations[0]:,} EM iterations" if cutoff else "maximum likelihood"
    return analysis.result(
        f"EM-based logistic regression ({'MNAR' if mnar else 'MAR'})",
        MNAR if mnar else MAR,
        statistic,
        estimate=estimate,
        fit_models=partial(model.inspect, fit.weights),
        notes=notes(),
        facts={"Fit": f"{route}, log-likelihood {details['log_likelihood']:.2f}"},
        details=details,
    )


def em_path(
    study: Study,
    *,
    covariates: Covariates = None,
    mnar: bool = True,
    start: float | None = None,
    iterations: int = 150,
) -> pd.DataFrame:
    """Return the four measures and the log-likelihood after each iteration of ``em``."""
    require_verified_table(study)
    _check_options(mnar, start)
    check_integer("iterations", iterations, 1, 100_000)
    model = SelectionModel(study._patterns(covariates), bool(mnar))
    counts = model.patterns.counts[None]
    rows = model.rows(counts)
    steps = [first_m_step(model, counts, start)]
    while len(steps) < iterations:
        steps.append(em_step(model, steps[-1], *rows))
    values, heights = [], []
    for part in chunks(iterations, model.columns.size):
        weights = np.concatenate(steps[part], axis=1)
        values.append(model.measures(weights, counts))
        heights.append(model.log_likelihood(weights, counts))
    path = as_frame(np.concatenate(values)).assign(log_likelihood=np.concatenate(heights))
    return path.set_axis(pd.RangeIndex(1, iterations + 1, name="iteration"))


def _check_options(mnar: bool, start: float | None) -> None:
    check_flag("mnar", mnar)
    if start is not None:
        check_number("start (the share of the unverified taken to be diseased)", start, 0, 1)
