import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from gridrel.equipment import fit_tail, tail_probability
from gridrel_workbooks.datasets.launch_vehicle import LARGEST, REFERENCE
from support.diagnostics import raises

DROP = stats.chi2.ppf(0.95, 1) / 2


def highest(function, start):
    found = optimize.minimize(lambda x: -function(*x), start, method="Nelder-Mead", tol=1e-6)
    return found.x, -found.fun


@pytest.mark.parametrize(
    ("runs", "distribution", "parameters", "probability"),
    [
        (400, "lognormal", (3.65639, 8.44192), 2.6757e-5),
        (400, "gumbel", (0.085886, 0.022282), 6.7112e-5),
        (600, "lognormal", (3.79552, 8.60391), 2.7394e-5),
        (600, "gumbel", (0.082974, 0.023324), 9.0962e-5),
    ],
)
def test_the_launch_vehicle(runs, distribution, parameters, probability):
    fit = fit_tail(LARGEST[runs], runs, 0.3, distribution)
    assert [row.value for row in fit.parameters.values()] == approx(
        parameters, 1e-6, 6e-7 if distribution == "gumbel" else 6e-6
    )
    assert fit.probability == (approx(probability, abs=6e-10), None, None)
    whole_sample = [*LARGEST[runs][::-1], *[0.0] * (runs - 10)]
    assert tail_probability(whole_sample, runs, 0.3, distribution) == fit.probability.value


def test_own_pairs_and_a_pair_of_equal_values():
    slope = (stats.norm.ppf(0.99) - stats.norm.ppf(0.97)) / math.log(5 / 2)
    expected = stats.norm.sf(stats.norm.ppf(0.99) + slope * math.log(20 / 5))
    found = tail_probability([2, 2, 3, 5], 100, 20, keep=4, pairs=[(4, 2), (1, 2)])
    assert found == approx(expected, rel=1e-10)


@pytest.mark.parametrize("distribution", ["lognormal", "gumbel"])
def test_censored_likelihood_against_scipy(distribution):
    kept, is_log = np.array(LARGEST[400]), distribution == "lognormal"
    peer = stats.norm if is_log else stats.gumbel_r
    x, limit = (np.log(kept), math.log(0.3)) if is_log else (kept, 0.3)

    def height(location, scale):
        return peer.logpdf(x, location, scale).sum() + 390 * peer.logcdf(x[0], location, scale)

    fit = fit_tail(kept, 400, 0.3, distribution, "mle")
    (location, scale), top = highest(height, [x[0], np.ptp(x)])
    expected = [1 / scale, -location / scale] if is_log else [location, scale]
    assert [row.value for row in fit.parameters.values()] == approx(expected, rel=1e-4)
    assert all(row.lower < row.value < row.upper for row in fit.parameters.values())
    assert fit.probability.value == approx(peer.sf(limit, location, scale), rel=1e-3)
    for bound in fit.probability[1:]:
        z = peer.isf(bound)
        _, profile = highest(lambda width, z=z: height(limit - z * width, width), [scale])
        assert top - profile == approx(DROP, abs=1e-5)


@pytest.mark.parametrize(("true_shape", "limit"), [(0.3, 60), (0.0, 9), (0.0, 4)])
def test_the_pareto_against_scipy(true_shape, limit):
    sample = np.sort(stats.genpareto.rvs(true_shape, size=2000, random_state=5))
    threshold, excess = sample[-100], sample[-99:] - sample[-100]
    fit = fit_tail(sample, 2000, limit, "gpd", "mle", keep=100)

    def height(shape, scale, share=0.05):
        body = 100 * math.log(share) + 1900 * math.log1p(-share)
        return max(-1e9, body + stats.genpareto.logpdf(excess, shape, 0, scale).sum())

    (shape, scale), top = highest(height, [0.1, 1])
    _, shapes, scales, _ = fit.parameters.values()
    assert (shapes.value, scales.value) == approx((shape, scale), abs=1e-4)
    expected = 0.05 * stats.genpareto.sf(limit - threshold, shape, 0, scale)
    assert fit.probability.value == approx(expected, rel=1e-3)
    for side in (1, 2):

        def at_probability(shape, share, bound=fit.probability[side]):
            return height(
                shape, (limit - threshold) / stats.genpareto.isf(bound / share, shape), share
            )

        profiles = [
            highest(lambda other, side=side: height(shapes[side], other), [2 * scale])[1],
            highest(lambda other, side=side: height(other, scales[side]), [0.3])[1],
        ]
        if fit.probability[side]:
            profiles.append(highest(at_probability, [shape, 0.06])[1])
        assert top - np.array(profiles) == approx(DROP, abs=1e-4)


@pytest.mark.parametrize("distribution", ["lognormal", "gumbel", "gpd"])
@pytest.mark.parametrize("runs", LARGEST)
def test_the_interval_holds_the_reference_in_any_unit(distribution, runs):
    found = fit_tail(LARGEST[runs], runs, 0.3, distribution, "mle").probability
    assert found.lower < REFERENCE[0] < REFERENCE[1] < found.upper
    scaled = fit_tail(np.multiply(LARGEST[runs], 1e9), runs, 3e8, distribution, "mle")
    assert scaled.probability == approx(found, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("arguments", "options", "code"),
    [
        ((range(1, 9), 400, 20), {}, "too_few_values"),
        ((range(1, 11), 5, 20), {}, "out_of_range"),
        ((range(1, 11), 400, 20), {"keep": 5, "pairs": [(7, 9)]}, "bad_pair"),
        ((range(1, 11), 10, 20), {"pairs": [(1, 5)]}, "bad_pair"),
        ((range(10), 400, 20), {}, "out_of_range"),
        (([3] * 10, 400, 20), {}, "equal_values"),
        (([3] * 9 + [4], 400, 20), {}, "equal_values"),
        ((range(1, 11), 400, 20, "gpd"), {}, "not_applicable"),
        ((range(1, 11), 400, 0.5, "gpd", "mle"), {}, "out_of_range"),
        ((range(1, 11), 400, 20), {"confidence": 0.9}, "not_applicable"),
        ((range(1, 11), 400, 20, "gumbel", "mle"), {"pairs": [(2, 3)]}, "not_applicable"),
    ],
)
def test_refusals(arguments, options, code):
    for function in (fit_tail, tail_probability):
        with raises(code):
            function(*arguments, **options)


def test_a_pareto_that_ends_below_the_limit_is_never_a_bare_zero():
    assert fit_tail(LARGEST[400], 400, 0.3, "gpd", "mle").probability.value == 0
    with raises("beyond_fitted_end"):
        tail_probability(LARGEST[400], 400, 0.3, "gpd", "mle")
    assert tail_probability(LARGEST[400], 400, 0.19, "gpd", "mle") > 0


@pytest.mark.parametrize("keep", [2, 3, 5, 9, 11, 20, 100])
@pytest.mark.parametrize("distribution", ["lognormal", "gumbel"])
def test_default_pairs_reach_the_largest_value_at_any_keep(keep, distribution):
    peer = stats.lognorm(0.5) if distribution == "lognormal" else stats.gumbel_r()
    largest, limit = peer.ppf(np.arange(400 - keep, 400) / 400), peer.isf(1e-5)
    assert tail_probability(largest, 400, limit, distribution, keep=keep) == approx(1e-5)
    largest[-1] *= 1.2
    assert tail_probability(largest, 400, limit, distribution, keep=keep) > 1.1e-5
