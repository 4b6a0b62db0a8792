"""Following an iteration in leaps must end where taking one step at a time would."""

import numpy as np
import pytest

import pvbtutor as pvb
from pvbtutor.methods.em import iterate as em_iterate
from pvbtutor.methods.em.model import SelectionModel
from pvbtutor.numerics import leaps
from pvbtutor.study import sample_of

RATES = np.array([[0.002], [0.01], [0.3]])
CUTOFF = 1e-5


def creep(points, paths):
    return points - RATES[paths] * np.tanh(points + 0.3 * points[:, ::-1] ** 2)


def creep_with_jumps(points, paths):
    return creep(points, paths) - 0.05 * ((points > 0.5) & (points < 0.52))


def is_last(moves):
    return np.abs(moves).max(axis=-1) < CUTOFF


def one_at_a_time(step, point, path, allowed):
    for taken in range(1, allowed + 1):
        previous, point = point, step(point[None], np.array([path]))[0]
        if is_last(point - previous):
            return point, taken, True
    return point, allowed, False


@pytest.mark.parametrize("step", [creep, creep_with_jumps])
@pytest.mark.parametrize("allowed", [1, 64, 65, 700, 10_000])
@pytest.mark.parametrize("seed", range(3))
def test_leaps_end_where_single_steps_do(step, allowed, seed):
    starts, ended = np.random.default_rng(seed).uniform(0.6, 1.5, (3, 2)), []
    ends, taken, stopped = leaps.follow(step, is_last, starts, np.full(3, allowed), ended.append)
    for path, start in enumerate(starts):
        end, *rest = one_at_a_time(step, start, path, allowed)
        assert ends[path] == pytest.approx(end, abs=1e-6)
        assert [taken[path], stopped[path]] == rest
    assert sum(ended) == 3


def test_leaps_need_far_fewer_calls_than_steps():
    calls = []

    def counted(points, paths):
        calls.append(len(points))
        return creep(points, paths)

    _, taken, _ = leaps.follow(counted, is_last, np.ones((1, 2)), np.array([10_000]), int)
    assert taken[0] > 10 * len(calls)


@pytest.mark.parametrize("covariates", [[], ["X3"]])
@pytest.mark.parametrize(("share", "max_iter"), [(1, 1500), (0.1, 1500), (1, 21), (1, 20)])
def test_em_in_leaps_is_em_step_by_step(covariates, share, max_iter, monkeypatch):
    """A tenth of the patients leaves empty cells, where the fits are nearly separated."""
    patterns = sample_of(pvb.datasets.spect()).patterns(covariates)
    model = SelectionModel(patterns, mnar=True)
    counts = np.random.default_rng(1).poisson(share * patterns.counts, (6, *patterns.counts.shape))
    arguments = (model, counts.astype(float), None, 2e-4, max_iter)
    monkeypatch.setattr(em_iterate, "BETWEEN_REVIEWS", 20)
    leapt = em_iterate.iterate(*arguments)
    monkeypatch.setattr(em_iterate, "BETWEEN_REVIEWS", max_iter + 1)
    stepped = em_iterate.iterate(*arguments)
    assert stepped.iterations.max() >= 20
    assert leapt.iterations.tolist() == stepped.iterations.tolist()
    assert leapt.converged.tolist() == stepped.converged.tolist()
    expected = model.measures(stepped.weights, counts)
    assert model.measures(leapt.weights, counts) == pytest.approx(expected, abs=1e-6)
