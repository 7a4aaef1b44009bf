import mpmath
import numpy as np
import pytest

from gridrel import Fleet, Load, Series, adequacy
from gridrel.engines.copt._capacity_outage_table import available_capacity
from gridrel.engines.copt._shortfall import Shortfall
from support.one_area import deficits

RANDOM = np.random.default_rng(3)
FLEET = Fleet(RANDOM.integers(20, 200, 60), RANDOM.uniform(0.02, 0.1, 60), mttr=50)
TABLE = available_capacity(FLEET, frequencies=True)


@pytest.mark.parametrize("sd", [0.3, 7.0, 64.0, 127.9, 900.0, "mixed"])
def test_many_steps_agree_with_the_sum_over_every_state(sd):
    load = np.linspace(0.4, 1.1, 400) * FLEET.installed
    sd = np.geomspace(40, 300, 400)[::-1] if sd == "mixed" else np.full(400, sd)
    short, mean, square = deficits(TABLE.value, TABLE.probability, load, sd)
    crossing = deficits(TABLE.value, np.diff(TABLE.crossing, prepend=0), load, sd)[0]
    shortfall = Shortfall(TABLE)
    assert shortfall.probability(load, sd) == pytest.approx(short, rel=1e-12, abs=0)
    assert shortfall.mean(load, sd) == pytest.approx(mean, rel=1e-11, abs=0)
    assert shortfall.variance(load, sd) == pytest.approx(square - mean**2, rel=1e-9, abs=0)
    assert shortfall.crossing(load, sd)[:300] == pytest.approx(crossing[:300], rel=1e-10, abs=0)
    assert any(shortfall._blurred.values()) == (sd[0] > 10)


@pytest.mark.parametrize("distance", [5, 20, 36])
def test_a_tail_that_only_the_load_reaches_keeps_its_digits(distance):
    series = Series(np.arange(1000.0, 1600.0), np.full(600, 1 / 600))
    sd, load = 500.0, 1000.0 - distance * 500.0
    with mpmath.workdps(40):
        gaps = [mpmath.mpf(load - state) / sd for state in series.value]
        short = sum(mpmath.ncdf(z) for z in gaps) / 600
        mean = sd * sum(z * mpmath.ncdf(z) + mpmath.npdf(z) for z in gaps) / 600
        square = sd**2 * sum((1 + z * z) * mpmath.ncdf(z) + z * mpmath.npdf(z) for z in gaps) / 600
    for steps in (1, 500):
        loads = Load.steps(np.full(steps, load), sd)
        for function, expected in [
            (adequacy.deficit_probability, short),
            (adequacy.deficit_mean, mean),
            (adequacy.deficit_variance, square - mean**2),
        ]:
            assert function(series, loads) == pytest.approx(float(expected), rel=1e-11, abs=0)


def test_the_variance_survives_a_load_far_above_the_supply():
    variance = adequacy.deficit_variance(FLEET, Load.steps(np.full(300, 1e9), 100.0))
    assert variance == pytest.approx(TABLE.variance + 100.0**2, rel=1e-9)


def test_steps_with_no_spread_stay_exact_among_others():
    found = adequacy.deficit_probability(0.3, Load.steps([0.1 + 0.2, 0.3, 0.4], [0, 1, 0]))
    assert found.tolist() == [0, 0.5, 1]
