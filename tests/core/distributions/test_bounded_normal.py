import math

import mpmath
import numpy as np
import pytest

from gridrel import NoAnswerError
from gridrel.distributions import (
    clipped_normal,
    clipped_normal_cdf,
    normal_with_moments,
    truncated_normal,
)
from gridrel_addin import call
from support.diagnostics import raises
from support.results import refusal, summary

INF = math.inf


@pytest.mark.parametrize(
    ("kind", "mean", "variance", "lower", "upper", "expected"),
    [
        ("CLIP", -50, 7250, 0, None, (14.66271954, 1071.196006)),
        ("CLIP", -125, 4985, 0, None, (1.08543069, 54.2091738)),
        ("CLIP", -100, 3313, None, 0, (-100.9604915, 3079.658563)),
        ("CLIP", -100, 10000, -50, 50, (-33.15102364, 997.8986142)),
        ("CLIP", -150, 40000, -100, 50, (-59.39415447, 3526.945730)),
        ("CLIP", -50, 900, -100, 100, (-49.40520505, 826.8945759)),
        ("TRUNC", -100, 10000, -50, None, (14.10777704, 2684.804072)),
        ("TRUNC", -150, 40000, -100, None, (42.71079588, 12498.08894)),
        ("TRUNC", 0, 1, 30, None, (30.033259667433676, 1.103771511890091e-3)),
        ("TRUNC", 0, 1, 1000, None, (1000.000999998, 9.999940000499995e-7)),
        ("TRUNC", 0, 1, 0, 1e-5, (4.999999999958334e-6, 8.333333333305557e-12)),
        ("TRUNC", 3, 4, None, None, (3, 4)),
        ("TRUNC", 3, 0, 0, 5, (3, 0)),
        ("TRUNC", 3, 4, 1, 1, (1, 0)),
        ("CLIP", 9, 0, 0, 5, (5, 0)),
        ("CLIP", 3, 4, 1, 1, (1, 0)),
    ],
)
def test_worked_moments(kind, mean, variance, lower, upper, expected):
    arguments = mean, math.sqrt(variance), lower, upper
    found = [call(f"REL_{kind}NORM_{moment}", *arguments) for moment in ("MEAN", "VAR")]
    assert found == pytest.approx(expected, rel=5e-9, abs=0)


def by_mpmath(mean, sd, lower, upper):
    """The textbook forms, in enough digits to survive their cancellation."""
    with mpmath.workdps(400):
        mean, sd = mpmath.mpf(mean), mpmath.mpf(sd)
        a, b = (lower - mean) / sd, (upper - mean) / sd
        below, above = mpmath.ncdf(a), mpmath.ncdf(-b)
        inside = mpmath.ncdf(-a) - above if a > 0 else mpmath.ncdf(b) - below
        slope = [z * mpmath.npdf(z) if mpmath.isfinite(z) else 0 for z in (a, b)]
        shift = (mpmath.npdf(a) - mpmath.npdf(b)) / inside
        truncated = mean + sd * shift, sd**2 * (1 + (slope[0] - slope[1]) / inside - shift**2)
        parts = [(below, lower), (above, upper), (inside, truncated[0])]
        clipped = sum(p * x for p, x in parts if p)
        spread = sum(p * (x - clipped) ** 2 for p, x in parts if p) + inside * truncated[1]
        return [float(value) for value in (*truncated, clipped, spread)]


def awkward_cases():
    starts = [0, 1e-3, 0.4, 1, 2.5, 5, 7.9, 8.1, 12, 30, 100, 1e3, 1e4]
    widths = [1e-8, 1e-5, 1e-3, 0.05, 0.5, 0.9, 1.1, 3, 20, INF]
    for start in starts:
        for width in widths:
            yield 0.0, 1.0, start, start + width
            yield 0.0, 1.0, -start - width, -start
            yield -3.0 * start, 3.0, 0.0, 3.0 * width
    random = np.random.default_rng(1)
    for _ in range(150):
        mean, sd = random.normal(0, 100), 10 ** random.uniform(-2, 3)
        lower = mean + sd * random.normal(0, 3)
        yield mean, sd, lower, lower + sd * 10 ** random.uniform(-8, 1.5)


def test_ten_digits_in_far_tails_and_narrow_intervals():
    cases = np.array(list(awkward_cases()))
    expected = np.array([by_mpmath(*case) for case in cases.tolist()])

    def moments(*arguments):
        truncated, clipped = truncated_normal(*arguments), clipped_normal(*arguments)
        return [truncated.mean, truncated.variance, clipped.mean, clipped.variance]

    for found in (np.transpose(moments(*cases.T)), [moments(*case) for case in cases]):
        np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-300)


def test_a_tie_with_random_limits_is_a_mixture():
    limits, weights = np.array([150, 100, 50]), np.array([0.3, 0.3, 0.4])
    moments = clipped_normal(-100, 100, -limits, limits)
    assert moments.mean @ weights == pytest.approx(-55.673090, abs=1e-6)
    assert (moments.variance + moments.mean**2) @ weights == pytest.approx(6446.1295, abs=1e-4)
    cdf = clipped_normal_cdf([[-60], [0], [60]], -100, 100, -limits, limits) @ weights
    assert cdf == pytest.approx([0.393253, 0.841345, 0.967120], abs=1e-6)


def test_the_distribution_function_jumps_at_the_bounds():
    found = call("REL_CLIPNORM_CDF", [-50.001, -50, 49.999, 50], -100, 100, -50, 50)
    assert np.ravel(found) == pytest.approx([0, 0.691462, 0.933191, 1], abs=1e-6)
    assert call("REL_CLIPNORM_CDF", [[2, 3]], 3, 0) == [[0, 1]]


@pytest.mark.parametrize(
    ("kind", "bounded"), [("clipped", clipped_normal), ("truncated", truncated_normal)]
)
@pytest.mark.parametrize("bounds", [(-50, 50), (0, INF), (-INF, 20), (-INF, INF), (-500, 900)])
def test_matching_moments_round_trip(kind, bounded, bounds):
    for mean, sd in [(-100, 100), (10, 30), (0, 300), (200, 60)]:
        moments = bounded(mean, sd, *bounds)
        normal = normal_with_moments(moments.mean, moments.variance**0.5, *bounds, kind=kind)
        assert (normal.mean, normal.sd) == pytest.approx((mean, sd), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    "arguments",
    [
        (0, 50, -50, 50),
        (0, 29, -50, 50, "truncated"),
        (10, 10.1, 0, None, "truncated"),
        (9, 1, 0, 5),
    ],
)
def test_moments_that_no_normal_gives(arguments):
    assert "normal" in refusal("#NUM!", "REL_NORM_MATCH", *arguments)


@pytest.mark.parametrize(
    ("points", "mean", "sd"),
    [
        ((-50, 0.7195, 0, 0.7948), -170.1979, 206.7542),
        ((100, 0.9305, -100, 0.6325), -159.3285, 175.2782),
    ],
)
def test_the_normal_through_two_points(points, mean, sd):
    found = summary(call("REL_NORM_THROUGH", *points))
    assert found == pytest.approx({"mean": mean, "sd": sd}, abs=1e-4)


def test_refusals_name_the_argument_and_row():
    with raises("negative", argument="sd", row=2):
        call("REL_CLIPNORM_MEAN", 0, [1, -2])
    with raises("bounds_reversed", argument="lower"):
        call("REL_TRUNCNORM_VAR", 0, 1, 5, 4)
    with raises("not_rising", argument="p2"):
        call("REL_NORM_THROUGH", 0, 0.6, 1, 0.4)
    with raises("out_of_range", argument="p1"):
        call("REL_NORM_THROUGH", 0, 0, 1, 0.4)
    with pytest.raises(NoAnswerError):
        truncated_normal(9, 0, 0, 5)


def test_results_become_frames():
    assert clipped_normal([0, 1], 0).to_frame().to_dict("list") == {
        "mean": [0, 1],
        "variance": [0, 0],
    }
