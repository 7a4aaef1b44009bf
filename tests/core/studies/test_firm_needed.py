import numpy as np
import pytest
from scipy import special

from gridrel import Fleet, adequacy
from gridrel.cache import TABLES
from gridrel.diagnostics import Option
from gridrel.engines.interface import LoadAtRisk
from gridrel.network import Network, Storage, Ties, area_risk, simulate
from gridrel.results import Estimate
from gridrel.studies import Study, firm_needed
from gridrel.studies._search import load_carried
from gridrel_workbooks.datasets import rts79
from support.diagnostics import raises
from support.one_area import RTS_LOAD, fleet_of
from support.studies import BATTERY, THREE_UNITS, TWO_DAYS, small_system


def test_rts_79_in_a_mean_year():
    fleet = fleet_of(rts79.UNITS)
    for load in RTS_LOAD, np.tile(RTS_LOAD, 3):
        found = firm_needed(Study(fleet, load), 3, "lolh")
        assert found.firm == pytest.approx(147.216) and np.isnan(found.firm_se)
    firm = firm_needed(Study(fleet, RTS_LOAD), 20, "neue_ppm").firm
    assert adequacy.eens(fleet, RTS_LOAD - firm) == pytest.approx(20e-6 * RTS_LOAD.sum())


@pytest.mark.parametrize("target", [20, 900])
def test_firm_megawatts_go_to_the_areas_by_their_peaks(target):
    units, loads, ties = small_system(4, areas=3)
    firm = firm_needed(Study(units, loads, ties), target, "eens").firm
    peaks = loads[["North", "South", "West"]].max()
    loads[peaks.index] -= firm * peaks / peaks.sum()
    network = Network(units, Network(units, loads, ties).loads.per_year(), ties)
    assert area_risk(network).eens[-1] == pytest.approx(target, rel=1e-5)
    assert (firm > 0) == (target == 20)


@pytest.mark.parametrize(("index", "target"), [("lolh", 1), ("eens", 30), ("lole_days", 0.2)])
@pytest.mark.parametrize("areas", [1, 2])
def test_sampled_and_exact_answers_agree(areas, index, target):
    system = small_system(5, areas)
    exact = firm_needed(Study(*system), target, index).firm
    found = firm_needed(Study(*system, method="simulation", years=3000), target, index)
    assert found.firm == pytest.approx(exact, abs=4 * found.firm_se + 1e-3)
    assert found.firm_se < 8


def test_the_answer_is_the_least_that_meets_the_standard_in_the_same_years():
    units, loads, _ = small_system(6)
    found = firm_needed(Study(units, loads, None, BATTERY, sampling="plain"), 0.1, "deficit_days")

    def days(added):
        relieved = Network(units, loads.assign(North=loads["North"] - added)).loads.per_year()
        return simulate(Network(units, relieved), BATTERY, sampling="plain").deficit_days[-1]

    assert days(found.firm) <= 0.1 + 1e-12 < days(found.firm - found.firm_se / 2)
    assert found.risk == pytest.approx(days(0))


@pytest.mark.parametrize(
    ("index", "risk"),
    [("lolh", 9.394175), ("eens", 1176.298), ("neue_ppm", 1176.298e6 / RTS_LOAD.sum())],
)
def test_the_present_risk_is_in_the_unit_of_the_target(index, risk):
    found = firm_needed(Study(fleet_of(rts79.UNITS), RTS_LOAD), 3, index)
    assert found.risk == pytest.approx(risk, rel=1e-6) and np.isnan(found.risk_se)


def test_a_system_that_leaves_nothing_to_chance_can_be_brought_to_no_risk():
    found = firm_needed(Study(100, [130, 130], None, Storage(30, 40)), 0, "eens")
    assert (found.firm, found.firm_se) == (10, 0)


@pytest.mark.parametrize(
    ("storage", "target", "index", "code"),
    [
        (BATTERY, 48, "lolh", "target_out_of_reach"),
        (None, 48, "lolh", "target_out_of_reach"),
        (BATTERY, 0, "eens", "zero_target"),
        (BATTERY, 1e-4, "deficit_days", "target_too_small"),
    ],
)
def test_a_target_that_cannot_be_met_is_refused(storage, target, index, code):
    options = {"sampling": "plain"} if code == "target_too_small" else {}
    with raises(code, "target") as caught:
        firm_needed(Study(THREE_UNITS, TWO_DAYS, None, storage, **options), target, index)
    if options:
        assert Option("years", 100_000) in caught.value.fix


class Stairs(LoadAtRisk):
    """A risk that rises by 0.1 at each whole MW, with an error of 0.06."""

    size = 100.0

    def __init__(self, luck):
        self.luck = luck

    def index(self, name, added=0.0, near=0.0):
        risk = max(5 + 0.1 * np.floor(added) + 0.06 * self.luck, 0) * (50 if name == "eens" else 1)
        return risk + np.array([-0.06, 0.06])

    def estimate(self, samples):
        return Estimate.with_error(samples.mean(), samples.std())


def test_the_error_of_a_search_is_its_spread_where_the_risk_rises_in_steps():
    lucks = special.ndtri((np.arange(60) + 0.5) / 60)
    found = [load_carried(Stairs(luck), "lolh", 5.33, "target") for luck in lucks]
    values, errors = np.array([[one.value, one.se] for one in found]).T
    assert 0.8 < np.sqrt(np.mean(errors**2)) / values.std() < 1.3


def test_firm_megawatts_behind_a_full_tie_cannot_meet_it():
    both = Fleet([100, 100], 0.1, 3, area=["A", "B"])
    study = Study(both, {"A": TWO_DAYS, "B": TWO_DAYS}, Ties(["A"], ["B"], 5), area="A")
    with raises("target_out_of_reach", argument="target"):
        firm_needed(study, 1, "lolh")


def test_neither_the_answer_nor_its_cost_depends_on_what_was_asked_before():
    def ask():
        totals = []
        study = Study(
            THREE_UNITS, TWO_DAYS, None, BATTERY, progress=lambda _, total: totals.append(total)
        )
        found = firm_needed(study, 1, "lolh")
        return found.firm, found.firm_se, found.risk, totals[-1]

    TABLES.clear()
    assert ask() == ask()


def test_a_tiny_energy_is_not_met_by_the_outages_that_happened_to_be_drawn():
    # Two units are seldom out together, and the sample alone would allow 270 MW more load.
    study = Study(Fleet(100, 0.001, 6, mttr=10), TWO_DAYS, None, BATTERY)
    with raises("target_too_small", argument="target"):
        firm_needed(study.changed(sampling="plain"), 1e-4, "eens")
    found = firm_needed(study, 1e-4, "eens")
    alone = firm_needed(Study(study.system.units, TWO_DAYS), 1e-4, "eens").firm
    assert alone - 40 - 3 * found.firm_se < found.firm < alone


@pytest.mark.parametrize("index", ["lolh", "eens", "lole_days"])
def test_areas_that_leave_nothing_to_chance_can_be_brought_to_no_risk(index):
    both = Fleet([100, 100], 0, area=["A", "B"])
    study = Study(both, {"A": [130, 90], "B": [50, 90]}, Ties(["A"], ["B"], 10), area="A")
    assert firm_needed(study, 0, index).firm == pytest.approx(20)


@pytest.mark.parametrize(("index", "unit"), [("EENS", "MWh a year"), ("lole_days", "days a year")])
def test_the_risk_is_shown_with_its_unit(index, unit):
    table = firm_needed(Study(THREE_UNITS, TWO_DAYS), 0.1, index).to_frame()
    assert list(table.unit) == ["MW", "MW", unit, unit]


@pytest.mark.parametrize("seed", range(4))
def test_a_sampled_search_finds_a_jump_in_a_risk_that_is_smooth_elsewhere(seed):
    load = np.append(np.random.default_rng(0).uniform(100, 280, 300), np.full(40, 240.0))
    target = 0.98 * firm_needed(Study(THREE_UNITS, load - 39.9), 1, "lolh").risk
    exact = firm_needed(Study(THREE_UNITS, load), target, "lolh").firm
    found = firm_needed(Study(THREE_UNITS, load, method="simulation", seed=seed), target, "lolh")
    assert exact == pytest.approx(40) and abs(found.firm - exact) <= 3 * found.firm_se + 1e-3
