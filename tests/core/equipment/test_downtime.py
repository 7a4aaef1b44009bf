import itertools

import mpmath as mp
import numpy as np
import pytest
from pytest import approx

from gridrel import equipment
from support.diagnostics import raises


def upper_gamma(a, x):
    """mpmath's own takes seconds where x is tiny."""
    if x > 1:
        return mp.gammainc(a, x)
    return mp.gamma(a) - x**a / a * mp.hyp1f1(a, a + 1, -x)


def weibull_reference(*arguments):
    """In closed form, by the incomplete gamma function, with digits to spare for cancelling."""
    with mp.workdps(120):
        shape, scale, age, horizon = map(mp.mpf, arguments)
        now, then = (age / scale) ** shape, ((age + horizon) / scale) ** shape
        beyond = upper_gamma(1 / shape, then) if then < now + 1000 else 0
        alive = scale / shape * mp.exp(now) * (upper_gamma(1 / shape, now) - beyond)
        return float(1 - alive / horizon)


def normal_reference(*arguments):
    with mp.workdps(150):
        mean, sd, age, horizon = map(mp.mpf, arguments)
        now, then = (age - mean) / sd, (age + horizon - mean) / sd
        loss = [mp.npdf(z) - z * mp.ncdf(-z) for z in (now, then)]
        return float(1 - sd * (loss[0] - loss[1]) / mp.ncdf(-now) / horizon)


def test_the_cables():
    assert equipment.weibull_downtime(5.2, 19, 12, 10) == approx(0.3995770044, abs=1e-10)
    assert equipment.weibull_downtime(5.2, 19, 12, 10, 10) == approx(0.3997889160, abs=1e-10)
    life = equipment.weibull_moments(5.2, 19)
    assert (life.mean, life.sd) == approx((17.484694, 3.863863), abs=1e-6)
    assert equipment.normal_downtime(life.mean, life.sd, 12, 10) == approx(0.4155544677, abs=1e-10)
    gaps = [
        abs(mp.exp(-((t / 19) ** 5.2)) - mp.ncdf(life.mean - t, 0, life.sd))
        for t in np.arange(0, 40, 0.05)
    ]
    assert float(max(gaps)) == approx(0.0231, abs=5e-5)
    match = equipment.weibull_with_moments(17.49, 3.86)
    assert (match.shape, match.scale) == approx((5.207413, 19.004210), abs=1e-6)


@pytest.mark.parametrize("shape", [0.021, 0.3, 0.9, 1, 2.3, 5.2, 40, 700])
def test_weibull_downtime_against_mpmath(shape):
    checked = 0
    for age, horizon in itertools.product(
        [0, 1e-12, 1e-3, 0.5, 0.999, 1.1, 30, 1e6], [1e-13, 1e-6, 0.02, 0.6, 1.001, 50, 1e9]
    ):
        if shape * np.log10(age + horizon) > -60 and (not age or shape * np.log10(age) < 60):
            expected = weibull_reference(shape, 1, age, horizon)
            found = equipment.weibull_downtime(shape, 1, age, horizon)
            assert found == approx(expected, rel=1e-10, abs=0), (age, horizon)
            checked += 1
    assert checked > 20


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((1e6, 10, 0, 20), 1 - 0.5 * float(mp.gamma(1 + 1e-6))),
        ((1e300, 10, 4, 8), 0.25),
        ((1e300, 10, 4, 2), 0),
        ((5, 1, 1e300, 1), 1),
        # The hazard rate is 2e200 throughout, though H(age) overflows.
        ((2, 1, 1e200, 1e-212), 1e-12),
        ((1, 1, 1e300, 2e-300), 1e-300),
        ((3, 1, 0, 1e-80), 1e-240 / 4),
        ((2, 1e-300, 1e-300, 1e-300), weibull_reference(2, 1, 1, 1)),
    ],
)
def test_weibull_downtime_at_extremes(arguments, expected):
    assert equipment.weibull_downtime(*arguments) == approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("sd", [0.04, 0.2, 1, 30])
def test_normal_downtime_against_mpmath(sd):
    for age, horizon in itertools.product(
        [0, 0.5, 0.99, 1, 1.3, 5, 1e4], [1e-13, 1e-6, 0.003, 0.03, 0.2, 0.6, 3, 1e7]
    ):
        if (age + horizon - 1) / sd > -20:
            expected = normal_reference(1, sd, age, horizon)
            found = equipment.normal_downtime(1, sd, age, horizon)
            assert found == approx(expected, rel=1e-10, abs=0), (age, horizon)


@pytest.mark.parametrize("steps", [1, 7, 200])
@pytest.mark.parametrize("age", [0, 12, 300])
def test_steps_give_the_published_sum(steps, age):
    for function, parameters, survival in [
        (equipment.weibull_downtime, (1.5, 19), lambda t: mp.exp(-((t / 19) ** 1.5))),
        (equipment.normal_downtime, (17, 4), lambda t: mp.ncdf(17 - t, 0, 4)),
    ]:
        alive = [survival(age + mp.mpf(10) * i / steps) for i in range(steps + 1)]
        terms = [(1 - (i + 0.5) / steps) * (alive[i] - alive[i + 1]) for i in range(steps)]
        assert function(*parameters, age, 10, steps) == approx(float(sum(terms) / alive[0]), 1e-11)


@pytest.mark.parametrize("shape", [0.02, 0.5, 1, 5.2, 19.9, 20.1, 1e3, 1e8, 1e30])
def test_weibull_moments_both_ways(shape):
    with mp.workdps(100):
        first, second = (mp.gamma(1 + k / mp.mpf(shape)) for k in (1, 2))
        expected = float(3 * first), float(3 * mp.sqrt(second - first**2))
    life = equipment.weibull_moments(shape, 3)
    assert (life.mean, life.sd) == approx(expected, rel=1e-11, abs=0)
    match = equipment.weibull_with_moments(*expected)
    assert (match.shape, match.scale) == approx((shape, 3), rel=1e-10)


@pytest.mark.parametrize(
    ("factor", "moments", "downtimes", "printed", "printed_costs"),
    [
        (1.04, (25.85121, 3.255563), (0.0189009, 0.0260374), (0.01934, 0.0264), (12881, 17453)),
        (1.05, (23.18674, 2.892240), (0.0655707, 0.0681830), (0.066809, 0.070019), (43623, 45703)),
        (
            1.06,
            (20.81842, 2.572355),
            (0.1720696, 0.1639747),
            (0.173467, 0.166905),
            (112700, 108450),
        ),
    ],
)
def test_the_transformers(factor, moments, downtimes, printed, printed_costs):
    life = equipment.insulation_life(40, 11.35, factor, 0.02 / 3**0.5)
    assert (life.mean, life.sd) == approx(moments, rel=3e-7)
    weibull = equipment.weibull_with_moments(life.mean, life.sd)
    found = (
        equipment.normal_downtime(life.mean, life.sd, 12, 10),
        equipment.weibull_downtime(weibull.shape, weibull.scale, 12, 10),
    )
    assert found == approx(downtimes, abs=6e-8)
    assert found == approx(printed, rel=0.03)
    sudden = equipment.sudden_downtime(0.08, 60)
    assert sudden == approx(5.479e-4, abs=1e-7)
    both = [equipment.combined_downtime([wear, sudden]) for wear in printed]
    assert equipment.outage_cost(both, 0.9, 60, 12000) == approx(printed_costs, rel=2e-4)


@pytest.mark.parametrize("exponent", [0.5, 1, 11.35, 60])
@pytest.mark.parametrize("sd", [1e-10, 0.01, 0.5])
def test_insulation_life_against_mpmath(exponent, sd):
    with mp.workdps(60):
        ends = [1.1 + side * mp.sqrt(3) * sd for side in (-1, 1)]

        def moment(power):
            whole = [x ** (power + 1) / (power + 1) if power != -1 else mp.log(x) for x in ends]
            return (whole[1] - whole[0]) / (ends[1] - ends[0])

        first, second = moment(-mp.mpf(exponent)), moment(-2 * mp.mpf(exponent))
        expected = float(40 * first), float(40 * mp.sqrt(second - first**2))
    life = equipment.insulation_life(40, exponent, 1.1, sd)
    assert (life.mean, life.sd) == approx(expected, rel=1e-11, abs=0)


def test_a_steady_peak_factor_gives_one_life():
    life = equipment.insulation_life(40, 2, 2)
    assert (life.mean, life.sd) == (approx(10), 0)


def test_tiny_and_certain_causes_combine():
    assert equipment.combined_downtime([1e-20, 2e-20]) == approx(3e-20, rel=1e-14, abs=0)
    assert equipment.combined_downtime([0.3, 1]) == 1


@pytest.mark.parametrize(
    ("function", "arguments", "code"),
    [
        (equipment.weibull_downtime, (2, 10, -1, 5), "negative"),
        (equipment.weibull_downtime, ([2, 3], 10, 1, 5), "not_one_value"),
        (equipment.weibull_downtime, (2, 10, 1, 5, 1e9), "too_large"),
        (equipment.normal_downtime, (10, 2, 1, 5, 2.5), "not_whole"),
        (equipment.sudden_downtime, (200, 60), "out_of_range"),
        (equipment.outage_cost, (4, 1, 1, 1), "above_one"),
        (equipment.weibull_moments, (1e-3, 1), "overflow"),
        (equipment.insulation_life, (40, 11, 1, 0.6), "out_of_range"),
    ],
)
def test_refusals(function, arguments, code):
    with raises(code):
        function(*arguments)
