"""Each row's own stream of outages, and outages that follow a profile."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gridrel import Fleet, Load
from gridrel.engines.sequential import Change, Histories
from gridrel.engines.sequential._streams import exponential_pairs, keys_of, nth
from gridrel.network import Network, Storage, Ties
from gridrel_workbooks.datasets import rts79
from support.stores import assert_near, plain_years

RTS = pd.DataFrame(rts79.UNITS[1:], columns=rts79.UNITS[0])
UNITS = pd.DataFrame(
    {
        "area": [*"AAAB"],
        "capacity": [10, 10, 5, 10],
        "outage_rate": 0.2,
        "mttr": [5, 5, 9, 5],
        "count": [2, 1, 1, 3],
    }
)
TIES = pd.DataFrame({"from": "A", "to": "B", "capacity": [3, 4], "outage_rate": 0.3, "mttr": 4})
STORES = pd.DataFrame(
    {"area": [*"AB"], "power": [2, 3], "energy": 6, "outage_rate": 0.3, "mttr": 7}
)


def deficits(units=UNITS, ties=TIES, stores=STORES, areas="AB", years=30):
    """MW by sampled year and step."""
    loads = {name: Load.steps([24] * 50).with_relative_spread(0.05) for name in areas}
    [found] = Histories(Network(units, loads, ties), stores, years=years).replay(Change())
    by_step = np.zeros((years, 50))
    by_step[found.year, found.step] = found.mw[-1]
    return by_step


def test_order_labels_and_more_years_change_no_history():
    base = deficits()
    turned = TIES.rename(columns={"from": "to", "to": "from"})[::-1]
    assert deficits(UNITS[::-1], turned, STORES[::-1], "BA") == pytest.approx(base)
    assert deficits(UNITS[1:].assign(count=[3, 1, 3], **{"class": [*"zyx"]})) == pytest.approx(base)
    assert deficits(years=70)[:30] == pytest.approx(base)


def test_a_row_that_is_added_or_changed_leaves_the_others_alone():
    def with_row(table, **figures):
        return pd.concat([table[:1].assign(**figures), table])

    base = deficits()
    for changed in [
        deficits(with_row(UNITS, capacity=1e-6)),
        deficits(with_row(UNITS, capacity=2e-6, mttr=70)),
        deficits(ties=with_row(TIES, capacity=1e-6)),
        deficits(stores=with_row(STORES, power=1e-6)),
    ]:
        assert changed == pytest.approx(base, abs=1e-4)
    for more in (with_row(UNITS), UNITS.assign(count=[2, 1, 4, 3])):
        assert (deficits(more, stores=None) <= deficits(stores=None) + 1e-9).all()


def test_a_row_with_a_numbered_name_keeps_its_history_at_another_size():
    named = UNITS.assign(name=["Drax 1", "Drax 2", "CT3", "101_STEAM"])
    larger = named.assign(capacity=named.capacity + 1e-6)
    assert deficits(larger) == pytest.approx(deficits(named), abs=1e-4)


@pytest.mark.parametrize(("name", "size"), [("Gas", 20), ("Gas", 500), ("Gas 2030", 20)])
def test_a_row_that_shares_a_name_and_rates_leaves_the_others_alone(name, size):
    def short(capacities, powers):
        fleet = Fleet(capacities, 0.2, mttr=5, name=[name] * len(capacities))
        stores = Storage(powers, 1e4, outage_rate=0.2, mttr=5, name=[name] * len(powers))
        [found] = Histories(Network(fleet, {"A": [3000] * 8}), stores, years=50).replay(Change())
        return found.mw[-1]

    for more in [short([100, size], [30]), short([100], [size, 30])]:
        assert set(np.round(short([100], [30]) - more, 6)) == {0, size}


def test_a_small_unit_shows_its_true_saving():
    loads = {"A": rts79.hourly_load()}
    more = pd.concat([RTS, RTS[RTS.capacity == 20].assign(count=1)])
    for seed in range(3):
        eens = [plain_years(Network(fleet, loads), seed=seed).eens[0] for fleet in (RTS, more)]
        assert 125 < eens[0] - eens[1] < 200


def test_streams_are_exponential_and_independent():
    first, second = exponential_pairs(nth(keys_of(np.arange(300.0)), np.arange(300)[:, None]))
    for values in (first, second):
        assert stats.kstest(values.ravel(), "expon").pvalue > 0.001
    for pair in [(first, second), (first[1:], first[:-1]), (first[:, 1:], first[:, :-1])]:
        assert abs(np.corrcoef(*(draws.ravel() for draws in pair))[0, 1]) < 0.012


def lost(rates, years, **described):
    """The MW that one 10 MW unit lacks, by year and step."""
    load = Load.steps([10] * len(rates), profiles={"cold": rates})
    fleet = Fleet(10, outage_profile="cold", **described)
    [found] = Histories(Network(fleet, {"A": load}), years=years).replay(Change())
    by_step = np.zeros((years, len(rates)))
    by_step[found.year, found.step] = found.mw[-1]
    return by_step


@pytest.mark.parametrize("mttr", [0.01, 3, 1000])
@pytest.mark.parametrize("derated", [0, 0.25])
def test_the_chance_of_being_out_follows_a_profile_that_jumps(mttr, derated):
    rates = np.array([0.3, 0.02, 0.02, 0.7, 0.1, 0, 0, 1, 1, 0.5, 0.01, 0.4]) * (1 - derated)
    found = lost(rates, 10_000, mttr=mttr, derate=4, derate_probability=derated)
    for mw, chance in [(10, rates), (4, derated)]:
        error = np.sqrt(chance * (1 - chance) / len(found))
        assert (abs((found == mw).mean(axis=0) - chance) <= 4 * error + 1e-9).all()
    assert set(found.ravel()) <= {0, 4, 10}


def test_repairs_keep_their_time_while_the_rate_falls_slowly():
    rates = 0.1 + 0.05 * np.sin(np.arange(600) / 40)
    is_out = lost(rates, 1000, mttr=20) > 0
    repaired = (is_out[:, :-1] & ~is_out[:, 1:]).sum() / is_out[:, :-1].sum()
    assert repaired == pytest.approx(0.9 * -np.expm1(-1 / 18), rel=0.05)


def test_the_worked_hours_with_ratings_wind_and_cold():
    profiles = {
        "gas": [0.05, 0.2, 0.2, 0.05],
        "coal": [1, 1, 0.9, 0.9],
        "wind": [0.5, 0.1, 0.3, 0.8],
    }
    named = {"output_profile": ["", "coal", "wind"], "outage_profile": ["gas", "", ""]}
    fleet = Fleet([100, 200, 100], [np.nan, 0.1, 0], [3, 1, 1], mttr=50, **named)
    network = Network(fleet, {"A": Load.steps([380, 460, 430, 300], profiles=profiles)})
    assert_near(plain_years(network, years=40_000), lolh=1.1993, eens=92.9745)


def test_a_tie_follows_its_profile_when_in_service():
    loads = {"A": Load.steps([10] * 3, profiles={"line": [1, 0.5, 0]}), "B": [0] * 3}
    ties = Ties("B", "A", 8, outage_rate=0.25, mttr=2, capacity_profile="line")
    assert_near(
        plain_years(Network({"A": 0, "B": 50}, loads, ties), years=2000), eens=30 - 0.75 * 12
    )


def test_a_store_fails_apart_from_its_twin():
    store = Storage(15, 100, count=2, outage_rate=0.5, mttr=10)
    assert_near(plain_years(Network(100, {"A": [130, 130]}), store, years=4000), lolh=1.5, eens=30)
