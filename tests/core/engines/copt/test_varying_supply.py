import numpy as np
import pytest

from gridrel import Fleet, Load, Series, adequacy, budget
from gridrel.engines.copt._assessment import Assessment
from gridrel.engines.copt._chernoff_bound import RiskBound
from gridrel.engines.copt._load_parts import step_of_levels
from gridrel.engines.copt._marginal_eens import output_in_deficits
from gridrel_workbooks.datasets import rts79
from support.diagnostics import raises
from support.one_area import RTS_LOAD, fleet_of
from support.weather import FOUR_HOURS, FOUR_LOADS, GAS_COAL_WIND, by_enumeration, random_system

RTS = fleet_of(rts79.UNITS)


def test_the_worked_four_hours():
    load = Load.steps(FOUR_LOADS, profiles=FOUR_HOURS)
    probability = adequacy.deficit_probability(GAS_COAL_WIND, load)
    assert probability == pytest.approx([0.106525, 0.5392, 0.5392, 0.014375])
    mean = adequacy.deficit_mean(GAS_COAL_WIND, load)
    assert mean == pytest.approx([4.707, 53.04, 34.864, 0.3635])
    found = adequacy.indices(GAS_COAL_WIND, load)
    assert (found.lolh, found.eens) == pytest.approx((1.1993, 92.9745))
    assert found.neue_ppm == pytest.approx(1e6 * 92.9745 / 1570)
    assert found.reserve_margin == pytest.approx(50 / 460)
    assert found.lolf is None
    even = Load.steps(FOUR_LOADS, profiles=FOUR_HOURS | {"cold": [0.125] * 4})
    assert adequacy.eens(GAS_COAL_WIND, even) == pytest.approx(70.65, abs=0.005)


@pytest.mark.parametrize("seed", range(48))
def test_every_step_agrees_with_its_own_table(seed, monkeypatch):
    if seed % 3 == 1:
        monkeypatch.setattr(budget, "LISTED_STATES", 2)
    if seed % 5 == 2:
        monkeypatch.setattr(budget, "BATCH_STATES", 64)
        monkeypatch.setattr(budget, "KEPT_BYTES", 2000)
    fleet, load = random_system(seed)
    assessment, shift = Assessment(fleet, load, "exact"), [0, 7.5][seed % 2]
    short, mean, square, *output = by_enumeration(fleet, load, shift)
    assert assessment.probability(shift) == pytest.approx(short, rel=1e-9, abs=1e-25)
    assert assessment.mean(shift) == pytest.approx(mean, rel=1e-8, abs=1e-20)
    if shift == 0:
        assert assessment.variance() == pytest.approx(square - mean**2, rel=1e-7, abs=1e-9)
    energy = output_in_deficits(assessment, shift)
    assert energy == pytest.approx(output @ load.hours, rel=1e-7, abs=1e-9)
    assert assessment.grid_step == 0


def table_for_each_step(fleet, level, rates, ratings=1.0):
    """Each step's P and E[D], from a plain fleet of its own."""
    rates, ratings = np.broadcast_arrays(rates, ratings)
    plain = (Fleet(fleet.capacity * a, q, fleet.count) for q, a in zip(rates, ratings, strict=True))
    studies = (Assessment(fleet, load, "exact") for fleet, load in zip(plain, level, strict=True))
    return np.array([(study.probability()[0], study.mean()[0]) for study in studies]).T


def test_steps_that_are_left_out_hold_no_risk_that_matters(monkeypatch):
    monkeypatch.setattr(budget, "UNSCREENED", 0)
    random = np.random.default_rng(0)
    cold, level = random.uniform(0.01, 0.2, 200), random.uniform(2000, 9000, 200)
    fleet = Fleet(random.integers(20, 80, 50), count=4, outage_profile="cold")
    years = {"weather_year": np.repeat([1, 2], 100), "year_weight": [1, 0]}
    # The year that counts is by far the safer.
    level[:100] *= 0.8
    load = Load.steps(level, profiles={"cold": cold}, **years).per_year()
    short, mean = table_for_each_step(fleet, level, cold[:, None] * np.ones(50))
    assessment = Assessment(fleet, load, "exact")
    assert (assessment.probability() == 0).sum() > 50
    for steps in (slice(100), slice(None)):
        assert assessment.probability()[steps].sum() == pytest.approx(short[steps].sum(), rel=1e-8)
        assert assessment.mean()[steps].sum() == pytest.approx(mean[steps].sum(), rel=1e-8)


def test_a_wind_farm_that_fails_is_its_outputs_weighted_by_their_chances():
    wind = np.random.default_rng(1).random(len(RTS_LOAD)) ** 2
    fleet = Fleet(
        [*RTS.capacity, 150],
        [*RTS.outage_rate, 0.1],
        [*RTS.count, 2],
        output_profile=[""] * len(RTS.count) + ["wind"],
    )
    expected = sum(
        chance * adequacy.eens(RTS, Load.steps(RTS_LOAD - mw * wind, 0.02 * RTS_LOAD))
        for mw, chance in [(0, 0.01), (150, 0.18), (300, 0.81)]
    )
    load = Load.steps(RTS_LOAD, profiles={"wind": wind}).with_relative_spread(0.02)
    assert adequacy.eens(fleet, load) == pytest.approx(expected, rel=1e-8)


def test_too_many_joint_states_go_on_a_grid_and_say_so(monkeypatch):
    random = np.random.default_rng(2)
    winds = {f"farm {number}": random.random(24) for number in range(8)}
    fleet = Fleet(
        [*RTS.capacity, *[50] * 8],
        [*RTS.outage_rate, *[0.05] * 8],
        [*RTS.count, *[1] * 8],
        output_profile=[""] * len(RTS.count) + list(winds),
    )
    load = Load.steps(RTS_LOAD[8424:8448], profiles=winds)
    exact = adequacy.indices(fleet, load)
    monkeypatch.setattr(budget, "LISTED_STATES", 100)
    monkeypatch.setattr(budget, "MERGED_STATES", 200)
    coarse = adequacy.indices(fleet, load)
    assert exact.grid_step == 0 < coarse.grid_step < 2
    assert (coarse.lolh, coarse.eens) == pytest.approx((exact.lolh, exact.eens), rel=1e-3)


def test_a_study_that_would_take_many_minutes_is_refused_at_once():
    random = np.random.default_rng(3)
    fleet = Fleet(random.integers(20, 600, 1000), outage_profile="cold")
    cold = {"cold": random.uniform(0.05, 0.06, 8760)}
    with raises("too_slow", argument="units"):
        adequacy.lole(fleet, Load.steps(np.full(8760, 0.93 * fleet.installed), profiles=cold))


@pytest.mark.parametrize("outage_rate", [0, 0.5])
def test_an_output_that_just_meets_the_load_is_no_deficit(outage_rate):
    share = np.arange(1, 100) / 100
    load = Load.steps(np.arange(1, 100) * 700 + 1, profiles={"wind": share})
    fleet = Fleet([70_000, 1], [outage_rate, 0], output_profile=["wind", None])
    assert adequacy.deficit_probability(fleet, load) == pytest.approx(outage_rate)


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_is_never_under_the_risk(seed):
    fleet, load = random_system(seed)
    plain = fleet.changed(maintenance_start=np.zeros(len(fleet.count)))
    extra = Series([-10, 35], [0.2, 0.8]) if seed % 2 else None
    assessment = Assessment(plain, load, "exact", extra)
    bound = RiskBound(assessment.parts[0], extra, step_of_levels(load))
    for shift in (0, -50):
        assert (load.by_step(bound.at(shift, 0)) >= assessment.probability(shift) * 0.999999).all()
        assert (load.by_step(bound.at(shift, 1)) >= assessment.mean(shift) * 0.999999).all()


def test_a_grid_step_is_used_and_reported():
    load = Load.steps(FOUR_LOADS, profiles=FOUR_HOURS)
    found = adequacy.indices(GAS_COAL_WIND, load, adequacy.Method(grid_step=3))
    assert found.grid_step == 3
    assert found.eens == pytest.approx(92.9745, rel=0.01)
