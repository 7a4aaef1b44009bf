import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from gridrel import NoAnswerError
from gridrel.equipment import (
    LifeData,
    compare_lives,
    empirical_life,
    fit_life,
    interval_data,
    life_histogram,
    life_ranks,
)
from support.diagnostics import raises
from support.lives import EXAMPLE_LIVES, scipy_life

INSPECTIONS = interval_data([None, 10, 20, 30, 40], [10, 20, 30, 40, None], [2, 7, 12, 10, 19])
Z = stats.norm.ppf(0.975)


def mixed_records(seed=0, size=80):
    """Intervals, left censoring, known times, suspensions, counts and late entries together."""
    random = np.random.default_rng(seed)
    life, entry = 40 * random.weibull(2.5, size), random.uniform(-30, 20, size).clip(0)
    gap, end = random.uniform(4, 20, size), entry + random.uniform(20, 60, size)
    lower = entry + np.floor((np.minimum(life, end) - entry) / gap) * gap
    upper = np.where(lower + gap < end, lower + gap, math.inf)
    timed = (random.random(size) < 0.2) & (life < end)
    lower[timed] = upper[timed] = life[timed]
    seen = life > entry
    return lower[seen], upper[seen], random.integers(1, 4, size)[seen], entry[seen]


def log_likelihood(name, values, lower, upper, count, entry):
    peer = scipy_life(name, values)
    within = np.where(lower > 0, peer.sf(lower), 1) - peer.sf(upper)
    chances = np.where(lower == upper, peer.pdf(lower), within)
    return count @ np.log(chances / np.where(entry > 0, peer.sf(entry), 1))


def test_inspections_every_ten_years():
    fit = fit_life(INSPECTIONS)
    assert [row.value for row in fit.parameters.values()] == approx([2.240356, 40.39544])
    assert (fit.failures, fit.suspensions, fit.correlation) == (31, 19, None)
    assert compare_lives(INSPECTIONS).distribution[-1] == "exponential"


@pytest.mark.parametrize("name", EXAMPLE_LIVES)
def test_the_estimate_and_wald_bounds_agree_with_scipys_likelihood(name):
    records = mixed_records()
    fit = fit_life(interval_data(*records), distribution=name)
    best = np.array([row.value for row in fit.parameters.values()])

    def height(move):
        return log_likelihood(name, best * np.exp(move), *records)

    steps = 1e-4 * np.eye(len(best))
    assert fit.log_likelihood == approx(height(0), abs=1e-9)
    assert [(height(step) - height(-step)) / 2e-4 for step in steps] == approx(0 * best, abs=1e-3)
    curvature = [
        [(height(a + b) - height(a - b) - height(b - a) + height(-a - b)) / 4e-8 for a in steps]
        for b in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(-np.array(curvature))))
    for (key, found), error in zip(fit.parameters.items(), errors, strict=True):
        upper = 1 + Z * error if key.endswith("mean") else math.exp(Z * error)
        assert found.upper == approx(found.value * upper, rel=1e-4), key


@pytest.mark.parametrize("name", ["weibull", "normal", "lognormal", "gamma"])
def test_likelihood_bounds_lie_where_the_profile_has_fallen(name):
    records = mixed_records(1, 40)
    fit = fit_life(interval_data(*records), distribution=name, bounds="likelihood")
    first, second = fit.parameters.values()
    for bound in first[1:]:
        found = optimize.minimize_scalar(
            lambda other, bound=bound: -log_likelihood(name, (bound, other), *records),
            bounds=(second.lower * 0.8, second.upper * 1.2),
        )
        assert fit.log_likelihood + found.fun == approx(Z * Z / 2, abs=1e-5)


@pytest.mark.parametrize("width", [0, 1e-9, 1e-6])
def test_narrow_intervals_are_known_times(width):
    times = np.array([12.0, 23, 27, 34, 51])
    narrow = fit_life(interval_data(times * (1 - width), times))
    assert narrow.b10 == approx(fit_life(times).b10, rel=1e-5)


def test_an_interval_far_below_the_rest_does_not_underflow():
    lower, upper, count = [1, 999, 1000], [2, 1000, 1001], [1, 1e5, 1e5]
    fit = fit_life(interval_data(lower, upper, count), distribution="normal")
    expanded = np.repeat(np.add(lower, 0.5), np.array(count, int))
    assert fit.parameters["sd"].value == approx(expanded.std(), rel=0.02)


def test_a_first_inspection_after_a_late_entry_starts_at_the_entry():
    upper, entry = [15, 20, 30, None, 25], [10, 0, 0, 5, 0]
    blank = fit_life(interval_data([None, 10, 20, 30, 0], upper, entry=entry))
    assert blank.b10 == fit_life(interval_data([10, 10, 20, 30, 0], upper, entry=entry)).b10


def test_an_interval_of_another_mode_is_a_suspension_when_last_sound():
    lower, upper = [0, 10, 20, 25, 30], [10, 20, 30, 35, None]
    removed = interval_data(lower, upper, removed=[0, 0, 0, 1, 0])
    assert fit_life(removed).b10 == fit_life(interval_data(lower, [10, 20, 30, None, None])).b10
    assert removed.in_service[0].tolist() == [30]


@pytest.mark.parametrize(
    ("lower", "upper", "cause"),
    [
        ([0, 0], [10, 20], "by its first inspection"),
        ([0, 10], [10, 20], "at one age"),
        ([0, 10], [10, None], "at one age"),
        ([5, 8, 9], [12, 11, 9], "at one age"),
        ([0, 20], [10, None], "keeps rising"),
    ],
)
def test_intervals_that_fix_no_estimate_are_refused(lower, upper, cause):
    for name in ("weibull", "lognormal"):
        with pytest.raises(NoAnswerError, match=cause):
            fit_life(interval_data(lower, upper), distribution=name)


def test_a_fixed_shape_needs_only_one_inspection():
    fit = fit_life(interval_data([0, 10], [10, None], [1, 3]), shape=2)
    assert fit.parameters["scale"].value == approx(10 / math.sqrt(-math.log(0.75)))


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (lambda: interval_data([1, 9], [2, 8]), ("out_of_range", "data", 2, "upper")),
        (lambda: interval_data([1, None], [2, None]), ("blank", "data", 2, "lower")),
        (lambda: interval_data([1, 0], [2, 0]), ("out_of_range", "data", 2, "upper")),
        (lambda: LifeData([5, 6], last_sound=[1, 7]), ("out_of_range", "data", 2, "last_sound")),
        (lambda: fit_life(INSPECTIONS, method="rrx"), ("not_applicable", "method")),
        (
            lambda: fit_life(INSPECTIONS, distribution="normal", bounds="exact"),
            ("not_applicable", "bounds"),
        ),
        (lambda: fit_life(INSPECTIONS, count=2), ("not_applicable", "data")),
        (lambda: life_ranks(INSPECTIONS), ("not_applicable", "data")),
        (lambda: life_histogram(INSPECTIONS), ("not_applicable", "data")),
        (lambda: empirical_life(INSPECTIONS), ("not_applicable", "data")),
    ],
)
def test_refusals(attempt, reason):
    with raises(*reason):
        attempt()


def test_small_random_tables_give_a_peak_or_a_refusal():
    random, fitted = np.random.default_rng(3), 0
    for trial in range(100):
        size, name = random.integers(2, 7), list(EXAMPLE_LIVES)[trial % 5]
        lower = random.choice([0, 0, 1, 2, 5, 9, 30.0], size)
        upper = lower + random.choice([0.1, 1, 10, math.inf], size)
        records = lower, upper, random.choice([1, 1, 50], size), 0 * lower
        try:
            fit = fit_life(interval_data(*records), distribution=name)
        except NoAnswerError:
            continue
        fitted += 1
        best = np.array([row.value for row in fit.parameters.values()])
        with np.errstate(all="ignore"):
            for move in random.normal(0, 0.01, (3, len(best))):
                assert (
                    log_likelihood(name, best * np.exp(move), *records) < fit.log_likelihood + 1e-6
                )
    assert fitted > 50
