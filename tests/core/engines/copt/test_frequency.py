import itertools

import numpy as np
import pytest

from gridrel import Fleet, Load, Series, adequacy

UNITS = [(50, 0.1, 20.0), (30, 0.05, 60.0), (30, 0.2, 5.0), (15, 0.02, 100.0)]
FLEET = Fleet(*list(zip(*UNITS, strict=True))[:2], mttr=[unit[2] for unit in UNITS])
LEVELS = np.array([60.0, 100.0, 80.0, 112.0, 40.0])
HOURS = np.array([3.0, 1.0, 8.0, 0.5, 11.5])


def counted(levels, hours):
    """Entries into deficit, state by state: a unit fails, or the next step's load arrives."""
    total = 0.0
    for working in itertools.product([0, 1], repeat=len(UNITS)):
        chance = np.prod([1 - q if up else q for up, (_, q, _) in zip(working, UNITS, strict=True)])
        supply = sum(up * unit[0] for up, unit in zip(working, UNITS, strict=True))
        total += chance * np.sum((np.roll(levels, 1) <= supply) & (levels > supply))
        for up, (capacity, q, mttr) in zip(working, UNITS, strict=True):
            at_risk = (supply - capacity < levels) & (levels <= supply)
            total += chance * up * q / (1 - q) / mttr * hours[at_risk].sum()
    return total


def test_steps_of_unequal_length():
    found = adequacy.indices(FLEET, Load.steps(LEVELS, hours=HOURS))
    assert found.lolf == pytest.approx(counted(LEVELS, HOURS), rel=1e-12)
    assert found.duration == pytest.approx(found.lolh / counted(LEVELS, HOURS))


def test_a_forecast_error_lasts_through_the_period():
    load = Load.steps(LEVELS, 6.0, HOURS).with_stepped_spread()
    shares = [0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006]
    expected = sum(share * counted(LEVELS + 6 * z, HOURS) for z, share in enumerate(shares, -3))
    assert adequacy.indices(FLEET, load).lolf == pytest.approx(expected, rel=1e-12)


def test_one_load_is_crossed_only_by_failures():
    expected = counted(np.array([100.0]), np.array([8760.0]))
    assert adequacy.indices(FLEET, 100.0).lolf == pytest.approx(expected, rel=1e-12)


def test_a_table_with_frequencies_stands_for_its_fleet_and_one_without_has_none():
    table, load = adequacy.capacity_table(FLEET).available, Load.steps(LEVELS, hours=HOURS)
    assert adequacy.indices(Series(table.value, table.probability), load).lolf is None
    assert adequacy.indices(table, load).lolf == pytest.approx(counted(LEVELS, HOURS))


def test_what_is_not_known_is_none():
    for units, load, method in [
        (Fleet([100], 0.1), 50.0, "exact"),
        (FLEET, Series([50, 100], [0.5, 0.5]), "exact"),
        (FLEET, 100.0, "normal"),
    ]:
        found = adequacy.indices(units, load, method)
        assert found.lolf is None and found.duration is None and found.lolh > 0
