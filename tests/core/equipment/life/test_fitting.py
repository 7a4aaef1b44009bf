import math

import mpmath as mp
import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from gridrel import NoAnswerError
from gridrel.equipment import compare_lives, fit_life, life_histogram, life_ranks
from gridrel_workbooks.datasets.bearings import LIVES
from support.diagnostics import raises

NIST = [54, 187, 216, 240, 244, 335, 361, 373, 375, 386, 500], [1] * 10 + [0], [1] * 10 + [10]
# scipy's distribution and its arguments, from our parameters.
PEERS = {
    "weibull": (stats.weibull_min, lambda shape, scale: (shape, 0, scale)),
    "normal": (stats.norm, lambda mean, sd: (mean, sd)),
    "lognormal": (stats.lognorm, lambda mean, sd: (sd, 0, math.exp(mean))),
    "exponential": (stats.expon, lambda scale: (0, scale)),
    "gamma": (stats.gamma, lambda shape, scale: (shape, 0, scale)),
}
Z = stats.norm.ppf(0.975)


def values(fit):
    return [row.value for row in fit.parameters.values()]


def records(failures, suspensions):
    return np.array(failures + suspensions, float), [1] * len(failures) + [0] * len(suspensions)


def field_data(seed=0):
    """Suspensions, counts and late entries together."""
    random = np.random.default_rng(seed)
    life, entry = 50 * random.weibull(2.5, 60), random.uniform(-20, 30, 60).clip(0)
    time = np.minimum(life, entry + random.uniform(5, 60, 60))
    seen = life > entry
    return time[seen], (time == life)[seen], random.integers(1, 4, 60)[seen], entry[seen]


def peer_likelihood(name, parameters, time, failed, count, entry):
    peer, arguments = PEERS[name][0], PEERS[name][1](*parameters)
    terms = np.where(failed, peer.logpdf(time, *arguments), peer.logsf(time, *arguments))
    return count @ (terms - np.where(entry > 0, peer.logsf(entry, *arguments), 0))


def test_the_ball_bearings():
    fit = fit_life(LIVES)
    assert fit.parameters["shape"] == approx((2.101847, 1.547042, 2.855617), abs=1e-6)
    assert fit.parameters["scale"] == approx((81.87456, 66.63927, 100.59300), abs=1e-5)
    assert fit.b10.value == approx(28.06509, abs=1e-5)
    assert (fit.log_likelihood, fit.aic) == approx((-113.691959, 231.383918), abs=1e-6)
    fit = fit_life(LIVES, bounds="likelihood")
    assert fit.parameters["shape"][1:] == approx((1.503991, 2.791265), abs=1e-6)
    assert fit.b10[1:] == approx((16.28493, 40.75998), abs=1e-5)


@pytest.mark.parametrize(
    ("data", "distribution", "method", "expected"),
    [
        ([LIVES], "weibull", "rrx", (2.247746, 80.96782)),
        ([LIVES], "weibull", "rry", (2.181060, 81.57330)),
        ([LIVES], "lognormal", "mle", (4.150383, 0.521687)),
        ([LIVES], "normal", "mle", (72.22087, 36.66693)),
        ([LIVES], "normal", "rrx", (72.22087, 37.84476)),
        (NIST, "weibull", "mle", (1.720797, 606.5276)),
        (NIST, "weibull", "rry", (1.457519, 667.3364)),
        (records([400], [300, 600, 900]), "weibull", "mle", (1.879589, 1234.529)),
        (records([10, 20, 35], [0, 40]), "weibull", "mle", (1.829232, 33.28816)),
        ([[0.02, 1.5, 40, 900, 3e4, 2e6]], "weibull", "mle", (0.180004, 4195.639)),
    ],
)
def test_worked_fits(data, distribution, method, expected):
    fit = fit_life(*data, distribution=distribution, method=method)
    assert values(fit) == approx(expected, rel=5e-7, abs=6e-7)


@pytest.mark.parametrize("name", ["weibull", "normal", "lognormal", "gamma"])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize(
    "case", [([900], [300, 450, 700, 850]), ([50, 50, 50], []), ([0.1 + 0.2, 0.3], [0.3])]
)
def test_no_finite_estimate(name, unit, case):
    time, failed = records(*case)
    with raises("no_finite_estimate", "data"):
        fit_life(time * unit, failed, distribution=name)


@pytest.mark.parametrize("name", ["weibull", "normal", "lognormal", "gamma"])
def test_a_falling_hazard_after_late_entries_has_no_estimate(name):
    with raises("no_finite_estimate", "data"):
        fit_life([100.1, 100.2, 100.5, 101, 900], [1, 1, 1, 1, 0], entry=100, distribution=name)


def test_data_that_drown_the_likelihood_in_rounding_are_refused():
    data = [9e307, 1e-308, 1, 2], [1, 1, 1, 0], [3, 3, 1, 1e10], [4.5e307, 5e-309, 0, 0]
    with pytest.raises(NoAnswerError):
        fit_life(*data, distribution="gamma")


def test_no_failures_give_a_one_sided_bound():
    fit = fit_life([100, 200, 300, 400], 0, shape=2)
    assert fit.parameters == {
        "shape": (approx(2), None, None),
        "scale": (None, approx(316.4529), None),
    }
    assert (fit.correlation, fit.log_likelihood, fit.aic) == (None, None, None)
    curve = fit.curve([100, 200, 300, 400])
    assert curve.lower.prod() == approx(0.05)
    assert np.isnan(curve.reliability).all()
    assert fit.life_at(0.9).lower == approx(316.4529 * math.sqrt(-math.log(0.9)))
    gamma = fit_life([100, 400], 0, distribution="gamma", shape=3, confidence=0.9)
    assert stats.gamma.sf([100, 400], 3, 0, gamma.parameters["scale"].lower).prod() == approx(0.1)
    exponential = fit_life(500, 0, 4, 100, distribution="exponential")
    assert exponential.mean_life.lower == approx(1600 / math.log(20))


@pytest.mark.parametrize("name", PEERS)
def test_the_peak_and_wald_bounds_against_scipy(name):
    data = field_data()
    fit = fit_life(*data, distribution=name)
    is_plain = np.array([key in ("mean", "log_mean") for key in fit.parameters])
    best = np.where(is_plain, values(fit), np.log(values(fit)))

    def natural(point):
        return np.where(is_plain, point, np.exp(point))

    def height(point):
        return peer_likelihood(name, natural(point), *data)

    def gradient(function, point):
        steps = 1e-4 * np.eye(len(point))
        return np.array([function(point + h) - function(point - h) for h in steps]) / 2e-4

    assert fit.log_likelihood == approx(height(best), rel=1e-12)
    covariance = np.linalg.inv(-gradient(lambda point: gradient(height, point), best))
    assert covariance @ gradient(height, best) == approx(0, abs=2e-7)

    def bounds(quantity):
        def at(point):
            return quantity(PEERS[name][0](*PEERS[name][1](*natural(point))))

        slope = gradient(at, best)
        return at(best) + np.array([0, -Z, Z]) * math.sqrt(slope @ covariance @ slope)

    margin = Z * np.sqrt(np.diag(covariance))
    assert [row.upper for row in fit.parameters.values()] == approx(natural(best + margin), 1e-4)
    there, back = (float, np.array) if name == "normal" else (math.log, np.exp)
    assert fit.mean_life == approx(back(bounds(lambda life: there(life.mean()))), rel=1e-4)
    assert fit.b10 == approx(back(bounds(lambda life: there(life.ppf(0.1)))), rel=1e-4)
    paper = stats.gumbel_l if name in ("weibull", "exponential") else stats.norm
    curve = fit.curve(25)
    expected = paper.sf(bounds(lambda life: paper.isf(life.sf(25))))
    assert np.ravel([curve.reliability, curve.upper, curve.lower]) == approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", ["weibull", "normal", "lognormal", "gamma"])
def test_likelihood_bounds_lie_on_the_contour(name):
    data = field_data(1)
    fit = fit_life(*data, distribution=name, bounds="likelihood", confidence=0.9)
    peer, arguments = PEERS[name]
    free = values(fit)[name.endswith("normal")]

    def with_b10(life, other):
        if name == "normal":
            return life - peer.ppf(0.1) * other, other
        if name == "lognormal":
            return math.log(life / peer.ppf(0.1, other)), other
        return other, life / peer.ppf(0.1, *arguments(other, 1))

    for life in fit.b10[1:]:
        best = optimize.minimize_scalar(
            lambda other, life=life: -peer_likelihood(name, with_b10(life, other), *data),
            bounds=(free / 2, free * 2),
        )
        assert 2 * (fit.log_likelihood + best.fun) == approx(stats.chi2.ppf(0.9, 1), rel=1e-6)
    curve = fit.curve(fit.b10[1:])
    assert (curve.lower[0], curve.upper[1]) == approx((0.9, 0.9), rel=1e-7)


def test_a_likelihood_bound_that_the_data_do_not_set_is_open():
    fit = fit_life([110, 130, 150, 190], entry=100, bounds="likelihood")
    assert fit.parameters["shape"].lower == 0
    assert fit.parameters["shape"].upper > fit.parameters["shape"].value


def test_a_complete_normal_sample_has_exact_bounds():
    fit, size = fit_life(LIVES, distribution="normal"), len(LIVES)
    mean, error = np.mean(LIVES), stats.sem(LIVES)
    assert fit.parameters["mean"][1:] == approx(stats.t.interval(0.95, size - 1, mean, error))
    chi_square = stats.chi2.ppf([0.975, 0.025], size - 1)
    assert fit.parameters["sd"][1:] == approx(np.sqrt(size * np.var(LIVES) / chi_square))
    shift = stats.norm.ppf(0.1) * math.sqrt(size)
    assert fit.b10[1:] == approx(stats.nct.interval(0.95, size - 1, shift, mean, error))
    assert fit.curve(fit.b10.upper).upper == approx(0.9)
    wald = fit_life(LIVES, distribution="normal", bounds="wald")
    assert wald.parameters["mean"].upper == approx(mean + Z * np.std(LIVES) / math.sqrt(size))


@pytest.mark.parametrize("size", [2, 3, 40, 5000, 200_000])
def test_exact_bounds_on_lives_and_on_reliability_agree(size):
    fit = fit_life(stats.norm.ppf((np.arange(size) + 0.5) / size, 1e4, 1), distribution="normal")
    lives = fit.life_at([0.001, 0.5, 0.9, 0.99999])
    assert fit.curve(lives.lower).lower == approx(lives.reliability, rel=1e-3)
    assert fit.curve(lives.upper).upper == approx(lives.reliability, rel=1e-3)


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("options", [{}, {"bounds": "likelihood"}, {"method": "rry"}])
def test_the_unit_of_time_and_the_use_of_counts_change_nothing(name, options):
    time, failed, count, entry = field_data(2)
    entry = entry * ("method" not in options)
    fit = fit_life(time, failed, count, entry, distribution=name, **options)
    for unit in (1e-9, 1e9):
        columns = [column.repeat(count) for column in (time * unit, failed, count**0, entry * unit)]
        other = fit_life(*columns, distribution=name, **options)
        lives = np.array([*other.b10, *other.mean_life]) / unit
        assert lives == approx([*fit.b10, *fit.mean_life], rel=1e-6)
        assert other.correlation == approx(fit.correlation)


@pytest.mark.parametrize("name", PEERS)
def test_curves_and_lives_against_scipy(name):
    fit = fit_life(*NIST, distribution=name)
    peer = PEERS[name][0](*PEERS[name][1](*values(fit)))
    times = np.array([0, 1e-4, 100, 700, 5000])
    curve = fit.curve(times)
    assert curve.reliability == approx(peer.sf(times), rel=1e-9, abs=0)
    assert curve.density == approx(peer.pdf(times), rel=1e-9, abs=0)
    assert curve.hazard == approx(peer.pdf(times) / peer.sf(times), rel=1e-9, abs=0)
    assert curve.cumulative_hazard == approx(-peer.logsf(times), rel=1e-9, abs=1e-15)
    shares = [1e-12, 0.5, 0.999]
    assert fit.life_at(shares).life == approx(peer.isf(shares), rel=1e-9)


def test_a_gamma_far_in_both_tails():
    fit = fit_life(LIVES, distribution="gamma", shape=150, bounds="likelihood")
    scale = np.mean(LIVES) / 150
    assert values(fit) == approx([150, scale])
    curve = fit.curve([1e-3, 2000])
    x = mp.mpf(2000 / scale)
    beyond = mp.gammainc(150, x)
    assert curve.cumulative_hazard[1] == approx(float(-mp.log(beyond / mp.gamma(150))), 1e-10)
    assert curve.hazard[1] == approx(float(x**149 * mp.exp(-x) / beyond / scale), 1e-10)
    assert (curve.lower.tolist(), curve.upper.tolist()) == ([1, 0], [1, 0])


def test_a_fixed_shape():
    time, failed = records([900], [300, 450, 700, 850])
    fit = fit_life(time, failed, shape=2)
    scale = math.sqrt(time @ time)
    assert fit.parameters["scale"] == approx(scale * np.exp([0, -Z / 2, Z / 2]))
    assert fit.aic == approx(2 - 2 * fit.log_likelihood)
    line = fit_life(time, failed, shape=2, method="rrx")
    assert line.curve(900).reliability == approx(1 - (3 - 0.3) / 5.4)


@pytest.mark.parametrize("method", ["rrx", "rry"])
@pytest.mark.parametrize(
    ("name", "parameters"),
    [("gamma", [0.3, 7]), ("gamma", [40, 7]), ("lognormal", [2, 0.5]), ("exponential", [7])],
)
def test_regression_recovers_points_on_a_line(method, name, parameters):
    times = PEERS[name][0].ppf((np.arange(1, 13) - 0.3) / 12.4, *PEERS[name][1](*parameters))
    fit = fit_life(times, distribution=name, method=method)
    assert values(fit) == approx(parameters, rel=1e-7)
    assert fit.correlation == approx(1)
    points = life_ranks(times, distribution=name, method=method)
    assert points.line == approx(points.y, abs=1e-7)


def test_regression_bounds_hold_the_likelihood_bounds_and_the_value():
    time, failed, count = [1, 50, 60, 70, 75], [1, 1, 1, 1, 0], [1, 30, 30, 30, 5]
    best, line = (
        fit_life(time, failed, count, method=method).parameters["shape"]
        for method in ("mle", "rry")
    )
    assert line.value < best.lower
    assert line[1:] == (line.value, best.upper)


def test_ranks_follow_johnson_with_failures_first_at_ties():
    random = np.random.default_rng(3)
    time, failed, count = (
        random.integers(1, 9, 25),
        random.random(25) < 0.5,
        random.integers(0, 4, 25),
    )
    units = sorted(zip(time.repeat(count), ~failed.repeat(count), strict=True))
    ranks = [0.0]
    for position, (_, suspended) in enumerate(units):
        if not suspended:
            ranks.append(ranks[-1] + (len(units) + 1 - ranks[-1]) / (1 + len(units) - position))
    points = life_ranks(time, failed, count)
    assert points.rank == approx(ranks[1:])
    assert points.y == approx(np.log(-np.log(1 - (points.rank - 0.3) / (len(units) + 0.4))))
    pearson = np.corrcoef(np.log(points.time), points.y)[0, 1]
    assert fit_life(time, failed, count).correlation == approx(pearson)


def test_ranks_with_late_entries_follow_the_true_distribution():
    random = np.random.default_rng(4)
    life, entry = 50 * random.weibull(3, 30000), random.uniform(30, 50, 30000)
    points = life_ranks(life[life > entry], entry=entry[life > entry])
    assert points.probability == approx(stats.weibull_min.cdf(points.time, 3, 0, 50), abs=0.02)


def test_points_are_plotted_even_without_a_fit():
    points = life_ranks([50, 50, 50])
    assert points.rank.tolist() == [1, 2, 3]
    assert np.isnan(points.line).all()


def test_comparison_is_best_first_and_says_what_cannot_be_fitted():
    table = compare_lives(LIVES)
    assert table.distribution == ["gamma", "lognormal", "weibull", "normal", "exponential"]
    assert table.parameters[2] == "shape 2.10185, scale 81.8746"
    table = compare_lives([50, 50, 50])
    assert table.aic == [approx(2 + 6 * (1 + math.log(50))), None, None, None, None]
    assert "no finite estimate" in table.parameters[1]


def test_histograms():
    table = life_histogram(LIVES)
    assert table.lower.tolist() == list(range(0, 175, 25))
    assert table.count.tolist() == np.histogram(LIVES, range(0, 200, 25))[0].tolist()
    assert life_histogram(LIVES, bins=4).count.tolist() == np.histogram(LIVES, 4)[0].tolist()
    table = life_histogram(*NIST, bins=[0, 240, 500])
    assert (table.count.tolist(), table.suspensions.tolist()) == ([3, 7], [0, 10])
    assert life_histogram([5, 5]).count.sum() == 2
    for bins, reason in [
        ([0, 100], ("out_of_range", "bins")),
        ([0, 300, 200], ("out_of_range", "bins", 3)),
        (1e9, ("too_large", "bins")),
    ]:
        with raises(*reason):
            life_histogram(LIVES, bins=bins)


@pytest.mark.parametrize(
    ("data", "options", "reason"),
    [
        ([[0, 10, 20, 35]], {}, ("out_of_range", "data", 1, "time")),
        ([[10, 20], [1, 2]], {}, ("out_of_range", "data", 2, "failed")),
        ([[10, 20], 1, [1, 2.5]], {}, ("not_whole", "data", 2, "count")),
        ([[10, 20], 1, 1e300], {}, ("too_large", "data")),
        ([[10, 20], 1, 1, [0, 25]], {}, ("out_of_range", "data", 2, "entry")),
        ([[10, 20], 1, 1, [10, 0]], {}, ("out_of_range", "data", 1, "entry")),
        ([[10, 20], 0], {}, ("no_failures", "data")),
        ([[10, 20], 1, 1, 5], {"method": "rrx"}, ("not_applicable", "method")),
        ([[10, 20], [1, 0]], {"method": "rry"}, ("too_few_values", "data")),
        ([[10, 20]], {"distribution": "normal", "shape": 2}, ("not_applicable", "shape")),
        ([[10, 20]], {"bounds": "exact"}, ("not_applicable", "bounds")),
        ([[10, 20]], {"confidence": 95}, ("above_one", "confidence")),
        ([[10, 20]], {"confidence": 0.05}, ("out_of_range", "confidence")),
    ],
)
def test_refusals(data, options, reason):
    with raises(*reason):
        fit_life(*data, **options)
