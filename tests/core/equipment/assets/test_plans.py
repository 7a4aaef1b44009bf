import math

import mpmath as mp
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from gridrel.equipment import (
    LifeDistribution,
    fit_life,
    remaining_life,
    replacement_age,
    spares_needed,
)
from support.diagnostics import raises
from support.lives import EXAMPLE_LIVES, scipy_life

WEIBULL = LifeDistribution("weibull", shape=3, scale=40)


def test_the_worked_remaining_life():
    found = remaining_life(WEIBULL, 30, 5)
    assert (*found.failure_probability, *found.mean_remaining) == approx((0.2196766, 13.01669))


@pytest.mark.parametrize(("name", "parameters"), EXAMPLE_LIVES.items())
def test_remaining_life_agrees_with_scipy(name, parameters):
    peer, ages = scipy_life(name, parameters.values()), np.array([0, 1e-3, 20, 90])
    found = remaining_life(LifeDistribution(name, **parameters), ages, 5)
    assert found.failure_probability == approx(1 - peer.sf(ages + 5) / peer.sf(ages), abs=1e-14)
    for age, mean in zip(ages, found.mean_remaining, strict=True):
        times = age + np.linspace(0, 1200, 24_001)
        assert mean == approx(integrate.simpson(peer.sf(times), x=times) / peer.sf(age))


def test_remaining_life_where_the_survival_underflows():
    exact = 40 / mp.mpf(3) * mp.gammainc(1 / mp.mpf(3), 15**3) * mp.exp(15**3)
    assert remaining_life(WEIBULL, 600, 1).mean_remaining == approx([float(exact)], rel=1e-10)
    gamma = LifeDistribution("gamma", shape=2, scale=1)
    assert remaining_life(gamma, 5000, 1).mean_remaining == approx([5002 / 5001], rel=1e-9)


@pytest.mark.parametrize("name", EXAMPLE_LIVES)
def test_a_fit_serves_as_a_life(name):
    fit = fit_life([12, 19, 23, 27, 31], [1, 0, 1, 1, 0], distribution=name)
    given = LifeDistribution(name, **{key: row.value for key, row in fit.parameters.items()})
    assert given.mean_life == approx(fit.mean_life.value)
    early, late = fit.curve([10, 15]).reliability
    assert remaining_life(fit, 10, 5).failure_probability == approx([1 - late / early])


@pytest.mark.parametrize(
    ("rate", "expected"),
    [(0, (20.10438, 0.07578492, 0.1399808)), (0.05, (22.83940, 0.04901699, 0.06565004))],
)
def test_the_worked_replacement_ages(rate, expected):
    found = replacement_age(WEIBULL, 1, 5, rate)
    assert (found.age, found.cost_rate, found.run_to_failure_rate) == approx(expected)
    assert found.saving == approx(1 - expected[1] / expected[2], rel=1e-5)
    in_hours = LifeDistribution(shape=3, scale=40 * 3000)
    hourly = replacement_age(in_hours, 1, 5, rate, time_per_year=3000)
    assert (hourly.age / 3000, hourly.cost_rate) == approx(expected[:2])


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        *EXAMPLE_LIVES.items(),
        ("weibull", {"shape": 60, "scale": 40}),
        ("lognormal", {"log_mean": 3, "log_sd": 0.6}),
        ("lognormal", {"log_mean": 2, "log_sd": 0.8}),
    ],
)
@pytest.mark.parametrize(("failure_cost", "rate"), [(1.5, 0.02), (8, 0), (30, 0.1)])
def test_no_age_on_a_fine_grid_is_cheaper(name, parameters, failure_cost, rate):
    peer, ages = scipy_life(name, parameters.values()), np.linspace(0, 900, 45_001)
    discount = (1 + rate) ** -ages
    service, failures = (
        integrate.cumulative_simpson(discount * curve(ages), x=ages)
        for curve in (peer.sf, peer.pdf)
    )
    costs = (failure_cost * failures + (discount * peer.sf(ages))[1:]) / service
    found = replacement_age(LifeDistribution(name, **parameters), 1, failure_cost, rate)
    assert (found.cost_rate, found.run_to_failure_rate) == approx((costs.min(), costs[-1]), 1e-4)
    if costs.min() < costs[-1] * (1 - 1e-6):
        assert found.age == approx(ages[1:][costs.argmin()], abs=0.02)


@pytest.mark.parametrize(("shape", "planned_cost"), [(0.3, 1), (1, 1), (1, 1e-9), (3, 5), (3, 9)])
def test_where_no_age_pays(shape, planned_cost):
    found = replacement_age(LifeDistribution(shape=shape, scale=40), planned_cost, 5)
    assert (found.age, found.saving) == (None, 0)
    assert (
        found.cost_rate == found.run_to_failure_rate == approx(5 / 40 / math.gamma(1 + 1 / shape))
    )


def test_the_worked_spares():
    found = spares_needed(100, 0.02, 13_140)
    assert (found.spares, found.service_level) == (6, approx(0.9664915))


@pytest.mark.parametrize("demand", [0, 1e-9, 0.7, 40, 1e6])
@pytest.mark.parametrize("level", [0.01, 0.5, 0.999999])
def test_spares_are_the_poisson_quantile(demand, level):
    assert spares_needed(1, demand, 8760, level).spares == stats.poisson.ppf(level, demand)


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (lambda: LifeDistribution("normal", shape=3, scale=40), ("bad_parameters", "life")),
        (lambda: LifeDistribution(shape=3, scale=-1), ("not_positive", "life", None, "scale")),
        (lambda: remaining_life(WEIBULL, [30, 262_800], 5), ("beyond_life", "ages", 2)),
        (lambda: remaining_life(fit_life([9, 8], False, shape=2), 3, 5), ("no_failures", "life")),
        (lambda: remaining_life([3, 40], 3, 5), ("bad_parameters", "life")),
        (lambda: replacement_age(WEIBULL, 1, 5, 5), ("above_one", "discount_rate")),
        (lambda: spares_needed(100, 0.02, 100, 1), ("out_of_range", "service_level")),
        (lambda: spares_needed(2.5, 0.02, 100), ("not_whole", "count")),
    ],
)
def test_refusals(attempt, reason):
    with raises(*reason):
        attempt()
