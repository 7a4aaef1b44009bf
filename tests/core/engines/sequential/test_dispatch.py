"""Stores: worked values, an exact chain over the level, and a walk through every step."""

import numpy as np
import pandas as pd
import pytest

from gridrel import Fleet, Load
from gridrel.engines.flows._max_flow import Transport
from gridrel.engines.sequential import Change, Histories
from gridrel.engines.sequential._levelling import Bids, dispatch_step
from gridrel.engines.sequential._sampler import Sampler
from gridrel.network import AreaLoads, Network, Storage, Ties
from support.stores import DAY, TWO_DAYS, assert_near, exact_chain, plain_years, random_system

PEAKS = ([100] * 12 + [130] * 3 + [100] * 9) * 2


def eens(load, storage):
    return plain_years(Network(100, {"A": load}), storage, years=2).eens[-1]


@pytest.mark.parametrize(
    ("load", "storage", "expected"),
    [
        (PEAKS, Storage(20, 40, refill="day"), 100),
        (PEAKS, Storage(20, 40, refill="day", max_days=1), 140),
        (PEAKS, Storage(20, 40, refill="day", max_days=0), 180),
        ([100, 130, 130], Storage(30, 60, self_discharge=0.1), 13.26),
        ([200, 300], Storage(200, 300), 0),
        ([200, 300], Storage([100, 100], 150), 0),
        ([200, 300], Storage(100, duration=1.5, count=2), 0),
        ([130, 130], Storage(30, 60, min_level=0.25), 15),
        ([0, 130], Storage(30, 60, initial=0, charge_power=10), 20),
        ([0, 0, 130, 130], Storage(30, 10, inflow=8), 60 - 10 - 16),  # the first inflow spills
        ([130, 130], Storage(30, 0, inflow=8), 44),
        ([90, 120], Storage(20, 20, initial=0, efficiency=[0.5, 0.9]), 11),  # the better charges
    ],
)
def test_worked_stores(load, storage, expected):
    assert eens(load, storage) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("storage", "lolh", "energy"),
    [
        (Storage(0, 0), 7.176, 329.12),
        (Storage(40, 120), 4.001530, 224.7244),
        (Storage(40, 120, outage_rate=0.2, mttr=24), 4.612169, 243.0114),
        (Storage(40, 120, inflow=5), 3.864956, 205.0958),
    ],
)
def test_two_days(storage, lolh, energy):
    assert exact_chain(TWO_DAYS.supply[0], DAY * 2, storage) == pytest.approx((lolh, energy))
    assert_near(plain_years(TWO_DAYS, storage, years=20_000), lolh=lolh, eens=energy)


@pytest.mark.parametrize("seed", range(10))
def test_any_store_agrees_with_the_chain_over_its_level(seed):
    random = np.random.default_rng(seed)
    choices = {
        "efficiency": 0.5,
        "initial": 0.5,
        "charge_power": 10,
        "outage_rate": 0.3,
        "min_level": 0.25,
        "inflow": 5,
        "refill": "day",
        "max_days": 1,
    }
    chosen = {name: value for name, value in choices.items() if random.random() < 0.4}
    fleet, load = Fleet(100, 0.1, 2, mttr=4), random.choice([60, 110, 130, 210], 40)
    if seed < 3:
        chosen, load = chosen | {"self_discharge": 0.2}, load[:7]
    storage = Storage(30, 80, mttr=5, **chosen)
    lolh, energy = exact_chain(fleet, load, storage)
    result = plain_years(Network(fleet, {"A": load}), storage, years=8000 if seed < 3 else 3000)
    assert_near(result, lolh=lolh, eens=energy)


@pytest.mark.parametrize(
    ("refill", "start", "refills"),
    [
        ("day", None, 70),
        ("day", "2023-01-01T12", 71),
        ("week", None, 10),
        ("week", "2023-01-01", 11),  # a Sunday
        ("month", "2023-01-31", 4),
        ("year", "2023-12-01", 1),
    ],
)
def test_refills_follow_the_calendar(refill, start, refills):
    timestamps = start and np.datetime64(start, "h") + 12 * np.arange(140)
    load = Load.steps([101] * 140, start=timestamps).timed(step_hours=12)
    assert eens(load, Storage(5, 5, refill=refill)) == pytest.approx(140 * 12 - 5 * refills)


@pytest.mark.parametrize("start", [None, "2021-07-01"])
def test_days_and_budgets_begin_again_with_each_year_of_a_long_pass(start):
    timestamps = start and np.datetime64(start) + np.arange(730)
    load = Load.steps(100 + (np.arange(730) % 73 == 5), start=timestamps).timed(step_hours=24)
    assert eens(load, Storage(1, 48, refill="year")) == pytest.approx(6 * 24)
    assert eens(load, Storage(1, 1000, max_days=4)) == pytest.approx(2 * 24)


def test_a_neighbour_may_drain_a_store():
    network = Network({"A": 100, "B": 100}, {"A": [100, 120], "B": [120, 100]}, Ties("A", "B", 50))
    assert plain_years(network, Storage(20, 20, ["A"]), years=2).eens == pytest.approx([20, 0, 20])


@pytest.mark.parametrize("areas", [1, 3, 8])
def test_levelling_serves_the_most_and_no_shift_between_stores_is_better(areas):
    random, states = np.random.default_rng(areas), 300
    pairs = [(at, (at + 1) % areas) for at in range(areas)] if areas > 1 else []
    storage = Storage(
        random.uniform(2, 9, 6), 30, random.integers(areas, size=6), random.choice([0.6, 0.9], 6)
    )
    loads = AreaLoads({at: [0, 0] for at in range(areas)}).timed(step_hours=0.5)
    stores = Histories(Network(0, loads), storage).model.stores
    stored = stores.power * random.uniform(0, 0.8, (6, states))
    offer, wish = np.minimum(2 * stored, stores.power), stores.power * np.ones(states)
    need = random.normal(0, 20 / areas**0.7, (areas, states))
    limit = random.uniform(0, 8, (2 * len(pairs), states))
    bids = Bids(offer, wish, stored / stores.power, wish)
    transport = Transport(areas, pairs, 1e-9)
    output = dispatch_step(stores, transport, bids, need, limit).output
    assert ((-wish <= output) & (output <= offer)).all()
    hours = (stored - 0.5 * np.where(output > 0, output, output * stores.efficiency)) / stores.power

    def unmet(given):
        return transport.least_deficit(need - stores.by_area(given, areas), limit)

    least, one = unmet(offer), 1e-3 * np.eye(6)[:, :, None]
    assert unmet(output) == pytest.approx(least, abs=1e-7)
    assert unmet(0 * output) - np.maximum(output, 0).sum(axis=0) == pytest.approx(least, abs=1e-7)
    for less in range(6):
        can_take = (output[less] <= 0) & (output[less] > 1e-3 - wish[less])
        assert (unmet(output - one[less]) > least + 1e-6)[can_take].all()
        for more in range(6):
            is_longer = hours[more] > hours[less] + 1e-6
            gives_first = (output[less] > 0) & (output[more] < offer[more]) & is_longer
            gap = stores.efficiency[less] - stores.efficiency[more]
            takes_first = can_take & (output[more] < 0) & ((gap > 0) | ((gap == 0) & is_longer))
            is_possible = unmet(output + one[more] - one[less]) < least + 1e-9
            assert not (is_possible & (gives_first | takes_first)).any()


def every_step(histories, network, storage):
    """The system's deficits, with no step skipped and nothing screened."""
    model, years = histories.model, histories.years
    stores, units, circuits, transport = model.stores, model.units, model.circuits, model.transport
    own, hours = storage.under(network.loads.load[0]).select(stores.row), years.step_hours
    labels = network.loads.timeline.years.bounds
    chosen, found = np.arange(years.count), np.zeros((years.count, years.span))

    def under_way(spells, rows):
        total = np.zeros((rows, years.count * years.span))
        for row, start, end, size in zip(*spells, strict=True):
            total[row, start:end] += size
        return total.reshape(rows, years.count, years.span)

    drawn = Sampler(model).draw(chosen, None)
    up = units.installed[:, None, None] - under_way(drawn.units, len(units.area))
    assert up.min() > -1e-9
    lines = under_way(drawn.circuits, circuits.failing)
    works = np.ones((len(stores), *found.shape))
    works[stores.failing] -= under_way(stores.outages.draw(years, chosen), len(stores.failing))
    wind = network.supply[0].output_by_step[2]
    stored, days, size = (
        stores.initial + 0 * chosen,
        np.zeros(works.shape[:2]),
        stores.size[:, None],
    )
    on_call = days > 0
    for time in range(years.length_of(chosen).max()):
        step = np.minimum(years.step_of(chosen * years.span + time), years.steps - 1)
        begun = (step - labels[np.searchsorted(labels, step, "right") - 1]) * hours
        begins = {
            "": begun < 0,
            "day": begun % 24 == 0,
            "week": begun % 168 == 0,
            "year": begun == 0,
        }
        on_call, days = on_call & ~begins["day"], days * ~begins["year"]
        for at in range(len(stores)):
            stored[at, begins[own.refill[at] if own.refill and time else ""]] = own.energy[at]
            profile = own.inflow_by_step and own.inflow_by_step[at]
            inflow = own.inflow[at] if profile is None else profile[step]
            stored[at] = stored[at] * (1 - own.self_discharge[at]) ** hours + inflow * hours
        supply = up[:, :, time].reshape(transport.areas, 3, -1)
        need = Sampler(model).load(chosen, step) - supply[:, :2].sum(1) - supply[:, 2] * wind[step]
        limit, able = model.limits(lines[:, :, time], step), works[:, :, time] * size
        usable = stored - stores.floor
        offer = np.clip(usable / hours, 0, stores.power) * (
            on_call | ~(days >= own.max_days[:, None])
        )
        wish = np.clip((stores.energy - stored) / hours / stores.efficiency, 0, stores.charge_power)
        bids = Bids(offer * able, wish * able, usable / stores.power, stores.power * able)
        output = dispatch_step(stores, transport, bids, need, limit).output
        stored -= hours * np.where(output > 0, output, output * stores.efficiency) / size
        stored = np.minimum(stored, stores.energy)
        days, on_call = days + ((output > 1e-9) & ~on_call), on_call | (output > 1e-9)
        unmet = transport.least_deficit(need - stores.by_area(output, transport.areas), limit)
        found[:, time] = unmet * (time < years.length_of(chosen))
    return found


def check_against_every_step(seed):
    network, storage = random_system(seed, [1, 1, 3, 1, 2, 1, 1, 7][seed % 8])
    histories = Histories(network, storage, years=12, seed=seed)
    [deficits] = histories.replay(Change())
    expected, years = every_step(histories, network, storage), histories.years
    found = np.zeros(expected.shape)
    time = deficits.step - years.first_step[years.weather_of(deficits.year)]
    found[deficits.year, time] = deficits.mw[-1]
    assert expected.any()
    assert np.allclose(found, expected, rtol=0, atol=1e-7)


@pytest.mark.parametrize("seed", range(16))
def test_skipping_steps_changes_nothing(seed):
    check_against_every_step(seed)


@pytest.mark.parametrize("seed", range(4))
def test_neither_the_order_of_rows_nor_splitting_a_store_changes_the_result(seed):
    network, storage = random_system(seed, 3)
    rows = storage.to_frame().assign(outage_rate=[0, 0, 0.1, 0.2], inflow_profile="")
    parts = [rows[:1].copy(), rows[:1].copy()]
    for part, share in zip(parts, (0.3, 0.7), strict=True):
        part[["power", "charge_power", "energy", "inflow"]] *= share
    whole = plain_years(network, rows, years=10).to_frame()
    for table in (rows[::-1], pd.concat([rows[1:], *parts])):
        pd.testing.assert_frame_equal(plain_years(network, table, years=10).to_frame(), whole)


def test_a_store_that_an_inflow_keeps_full_as_it_fails_is_topped_up_after_its_repair():
    load = Load.steps([50] * 59 + [200], profiles={"rain": [9] * 30 + [0] * 30})
    described = {"self_discharge": 0.1, "inflow_profile": "rain", "charge_power": 50}
    store = Storage(50, 50, outage_rate=0.5, mttr=2, **described)
    [found] = Histories(Network(100, {"A": load}), store, years=300).replay(Change())
    # In service, it has leaked only through the outage that has just ended, if there was one.
    hours = np.log((100 - found.mw[-1, found.mw[-1] < 100]) / 50) / np.log(0.9)
    assert hours == pytest.approx(np.rint(hours)) and hours.max() < 20
