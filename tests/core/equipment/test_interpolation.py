"""Records so many that costly functions are interpolated."""

import numpy as np
import pytest
from scipy import stats

from gridrel import equipment
from gridrel.equipment._interpolation import Interpolation

AGES = np.append(0.0, np.random.default_rng(0).uniform(0, 60, 20_000))


def test_a_function_that_the_pieces_cannot_follow_is_not_interpolated():
    points = Interpolation(AGES / 10)
    assert points.values(np.sin) == pytest.approx(np.sin(AGES / 10), abs=1e-11)
    assert points.values(lambda x: np.sin(100 * x)) is None


@pytest.mark.parametrize("shape", [0.6, 4, 300])
def test_a_large_fleet_with_a_gamma_life_agrees_with_scipy(shape):
    life, law = {"shape": shape, "scale": 50 / shape}, stats.gamma(shape, scale=50 / shape)
    found = equipment.failure_forecast(equipment.LifeDistribution("gamma", **life), 2, AGES)
    expected = [(1 - law.sf(AGES + year) / law.sf(AGES)).sum() for year in (1, 2)]
    assert found.cumulative == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("distribution", "law"),
    [
        ("gamma", lambda shape, scale: stats.gamma(shape, scale=scale)),
        ("lognormal", lambda mean, sd: stats.lognorm(sd, scale=np.exp(mean))),
        ("normal", stats.norm),
    ],
)
def test_the_likelihood_of_many_records_agrees_with_scipy(distribution, law):
    life, entry = np.random.default_rng(1).gamma(4, 15, len(AGES)), np.maximum(AGES - 20, 0)
    time, failed, entry = (
        column[life > entry] for column in (np.fmin(AGES, life), life < AGES, entry)
    )
    fit = equipment.fit_life(time, failed, 1, entry, distribution=distribution, check=False)

    def height(parameters):
        at = law(*parameters)
        ends = at.logpdf(time[failed]).sum() + at.logsf(time[~failed & (time > 0)]).sum()
        return ends - at.logsf(entry[entry > 0]).sum()

    best = np.array([row.value for row in fit.parameters.values()])
    assert fit.log_likelihood == pytest.approx(height(best), rel=1e-11)
    for step in 1e-5 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]):
        assert height(best * (1 + step)) < fit.log_likelihood
