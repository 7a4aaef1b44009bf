from functools import reduce

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from gridrel.equipment import LifeDistribution, failure_forecast, fit_life, interval_data
from support.diagnostics import raises
from support.lives import EXAMPLE_LIVES, scipy_life

WEIBULL = LifeDistribution("weibull", shape=3, scale=40)
LEVELS = [0.025, 0.975]


def quantiles(chances, levels=LEVELS):
    return np.searchsorted(np.cumsum(chances), levels).tolist()


def bounds(forecast, year=-1):
    return [forecast.lower[year], forecast.upper[year]]


def test_the_worked_forecast():
    found = failure_forecast(WEIBULL, 5, [10, 30, 45], [50, 30, 20])
    assert found.year.tolist() == [1, 2, 3, 4, 5]
    assert found.cumulative[[0, 1, 4]] == approx([3.387822, 6.750286, 16.63138])
    assert found.failures.cumsum() == approx(found.cumulative)
    assert [bounds(found, year) for year in (0, 1, 4)] == [[0, 7], [2, 12], [10, 24]]


@pytest.mark.parametrize("seed", range(15))
def test_the_interval_is_that_of_the_convolved_binomials(seed):
    random = np.random.default_rng(seed)
    name, parameters = list(EXAMPLE_LIVES.items())[seed % 5]
    ages = random.uniform(0, 70, random.integers(1, 12))
    counts, peer = random.choice([1, 3, 400], len(ages)), scipy_life(name, parameters.values())
    level = random.choice([0.5, 0.95, 0.9999])
    found = failure_forecast(
        LifeDistribution(name, **parameters), 90, ages, counts, confidence=level
    )
    for year in (1, 4, 15, 40, 90):
        chance = 1 - peer.sf(ages + year) / peer.sf(ages)
        chances = [stats.binom.pmf(range(n + 1), n, p) for n, p in zip(counts, chance, strict=True)]
        assert found.cumulative[year - 1] == approx(counts @ chance)
        expected = quantiles(reduce(np.convolve, chances), [(1 - level) / 2, (1 + level) / 2])
        assert bounds(found, year - 1) == expected


def test_a_very_large_fleet_is_still_exact():
    chance = 1 - np.exp((30 / 40) ** 3 - (np.array([31, 45]) / 40) ** 3)
    found = failure_forecast(WEIBULL, 15, 30, 10**8)
    assert [bounds(found, 0), bounds(found)] == stats.binom.ppf(
        LEVELS, 10**8, chance[:, None]
    ).tolist()


def test_replaced_exponential_units_fail_as_a_poisson_process():
    ages = np.linspace(0, 50, 1000)
    found = failure_forecast(LifeDistribution("exponential", scale=4), 20, ages, replace=True)
    assert found.failures == approx([250] * 20, rel=1e-5)
    assert [bounds(found, 0), bounds(found)] == stats.poisson.ppf(LEVELS, [[250], [5000]]).tolist()


@pytest.mark.parametrize("shape", [0.7, 6])
def test_replaced_gamma_units_follow_sums_of_gamma_lives(shape):
    found = failure_forecast(
        LifeDistribution("gamma", shape=shape, scale=3), 40, 0, 7, replace=True
    )
    at_least = stats.gamma.cdf(40, shape * np.arange(1, 120), scale=3)
    assert found.cumulative[-1] == approx(7 * at_least.sum(), rel=1e-4)
    assert bounds(found) == quantiles(reduce(np.convolve, [-np.diff(at_least, prepend=1)] * 7))


def test_replacements_of_old_units_agree_with_a_simulation():
    random, ages = np.random.default_rng(0), np.repeat([10, 30, 45], [5, 3, 2])
    first = 40 * ((ages / 40) ** 3 + random.exponential(size=(20_000, 10))) ** (1 / 3) - ages
    times = np.cumsum([first, *40 * random.weibull(3, (5, *first.shape))], axis=0)
    counts = (times <= 60).sum(axis=(0, 2))
    found = failure_forecast(WEIBULL, 60, ages, replace=True)
    assert found.cumulative[-1] == approx(counts.mean(), abs=4 * stats.sem(counts))
    assert bounds(found) == approx(np.quantile(counts, LEVELS), abs=1)


@pytest.mark.parametrize("replace", [False, True])
def test_with_a_fixed_shape_the_interval_is_the_known_predictive_one(replace):
    """For an exponential life the weights on the rate are a gamma distribution."""
    fit = fit_life([5, 9, 14, 20], [1, 1, 1, 0], [1, 2, 3, 300], distribution="exponential")
    rates = stats.gamma.ppf((np.arange(2000) + 0.5) / 2000, 6, scale=1 / 6065)[:, None]
    counts = np.arange(200)
    chances = stats.binom.pmf(counts, 300, -np.expm1(-30 * rates))
    if replace:
        chances = stats.poisson.pmf(counts, 300 * 30 * rates)
    assert bounds(failure_forecast(fit, 30, replace=replace)) == quantiles(chances.mean(axis=0))


def test_with_a_free_shape_the_interval_agrees_with_a_plain_grid():
    failures, age, sound = np.array([9.0, 14, 17, 18, 19.5]), 20, 200
    shape = np.exp(np.linspace(-1.5, 2.8, 90))[:, None]
    hazard = np.exp(np.linspace(-7.5, -2, 90))  # cumulative, at the fleet's age
    shares = (failures / age) ** shape
    height = (shape * hazard) ** 5 * shares.prod(axis=1, keepdims=True)
    # A step in ln(hazard) is 1 / shape of a step in ln(scale).
    weight = height * np.exp(-hazard * (sound + shares.sum(axis=1, keepdims=True))) / shape
    chance = -np.expm1(-hazard * (1.5**shape - 1))
    chances = stats.binom.pmf(np.arange(sound + 1)[:, None], sound, chance.ravel())
    found = failure_forecast(fit_life([*failures, age], [1] * 5 + [0], [1] * 5 + [sound]), 10)
    assert bounds(found) == approx(quantiles(chances @ weight.ravel() / weight.sum()), rel=0.03)


def test_the_interval_covers_where_that_of_the_estimate_alone_does_not():
    random, held, held_alone = np.random.default_rng(0), 0, 0
    for _ in range(40):
        age, life = random.uniform(0, 25, 300), 40 * random.weibull(3, 300)
        fit = fit_life(np.minimum(life, age), life < age)
        truth = np.sum((life > age) & (life < age + 15))
        lower, upper = bounds(failure_forecast(fit, 1, time_per_year=15))
        held += lower <= truth <= upper
        alone = LifeDistribution(**{name: row.value for name, row in fit.parameters.items()})
        lower, upper = bounds(failure_forecast(alone, 15, age[life > age]))
        held_alone += lower <= truth <= upper
    assert held >= 35
    assert held_alone <= 28


@pytest.mark.parametrize("name", EXAMPLE_LIVES)
def test_many_records_leave_only_the_chance_of_the_count(name):
    data = interval_data(
        [0, 10, 20, 30, 40], [10, 20, 30, 40, None], np.array([2, 7, 12, 10, 19]) * 1e5
    )
    fit = fit_life(data, distribution=name)
    alone = LifeDistribution(name, **{key: row.value for key, row in fit.parameters.items()})
    fitted, given = (failure_forecast(life, 10, [5, 30], 200) for life in (fit, alone))
    assert fitted.cumulative == approx(given.cumulative)
    assert np.array([fitted.lower, fitted.upper]) == approx(
        np.array([given.lower, given.upper]), abs=1
    )


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (lambda: failure_forecast(WEIBULL, 5), ("missing", "fleet")),
        (lambda: failure_forecast(fit_life([5, 9, 14]), 5), ("empty", "fleet")),
        (lambda: failure_forecast(fit_life([5, 9], [1, 0]), 5), ("no_finite_estimate", "life")),
        (lambda: failure_forecast(WEIBULL, 2035, 10), ("too_large", "years")),
        (lambda: failure_forecast(WEIBULL, 5, [10, -1]), ("negative", "fleet", 2, "age")),
        (
            lambda: failure_forecast(WEIBULL, 9, 0, replace=True, time_per_year=8760),
            ("too_large", "years"),
        ),
    ],
)
def test_refusals(attempt, reason):
    with raises(*reason):
        attempt()
