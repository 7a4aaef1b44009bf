import numpy as np
import pytest

from gridrel import Fleet, Load, Series, adequacy
from gridrel.engines.copt._assessment import Assessment
from gridrel.engines.copt._marginal_eens import output_in_deficits
from gridrel_workbooks.datasets import rts79
from support.diagnostics import raises
from support.one_area import RTS_LOAD, fleet_of
from support.weather import FOUR_HOURS, FOUR_LOADS, GAS_COAL_WIND


def shares(fleet, load):
    energy = output_in_deficits(Assessment(fleet, load, "exact"))
    return energy / fleet.size / adequacy.lole(fleet, load)


def test_the_worked_values():
    fleet = fleet_of(rts79.UNITS)
    found = shares(fleet, RTS_LOAD)
    assert found[fleet.capacity.argsort()] == pytest.approx(
        [0.977952, 0.885587, 0.985683, 0.965827, 0.920887, 0.887947, 0.824326, 0.4635, 0.225044],
        abs=6e-7,
    )
    assert found @ (fleet.capacity * fleet.count) == pytest.approx(2375.071, abs=6e-4)
    found = shares(GAS_COAL_WIND, Load.steps(FOUR_LOADS, profiles=FOUR_HOURS))
    assert found == pytest.approx([0.654382, 0.701331, 0.233838], abs=6e-7)


@pytest.mark.parametrize("sd", [None, 2, 150])
def test_a_large_fleet_with_any_outage_rates_agrees_with_making_one_unit_firm(sd):
    random = np.random.default_rng(0)
    capacity, rate = random.integers(20, 200, 150), random.uniform(0.02, 0.1, 150)
    rate[:5] = 1e-12, 0.5, 0.999, 1, 0
    load = Load.steps(capacity @ (1 - rate) - random.uniform(1000, 3000, 50), sd)
    found, lolh = shares(Fleet(capacity, rate), load), adequacy.lole(Fleet(capacity, rate), load)
    for row in range(7):
        with_it_sound = adequacy.lole(Fleet(capacity, rate * (np.arange(150) != row)), load)
        assert found[row] == pytest.approx((1 - rate[row]) * with_it_sound / lolh, rel=1e-7)


def test_no_risk_gives_no_output_and_a_series_is_refused():
    assert not output_in_deficits(Assessment(Fleet([100, 50], [0, 0.1]), [80, 90], "exact")).any()
    with raises("needs_units"):
        output_in_deficits(Assessment(Series([0, 100], [0.1, 0.9]), [80, 90], "exact"))
