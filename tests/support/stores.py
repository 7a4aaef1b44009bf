"""Stores worked out the slow way, and synthetic systems that use all their columns."""

import itertools
from collections import defaultdict

import numpy as np

from gridrel import Fleet, Load
from gridrel.network import AreaLoads, Network, Storage, Ties, simulate

DAY = [150] * 8 + [220] * 8 + [260] * 4 + [180] * 4
TWO_DAYS = Network(Fleet(100, 0.1, 3, mttr=10), {"A": DAY * 2})


def plain_years(*system, **options):
    """With no control variate, which would hide a fault in the draws behind its exact mean."""
    return simulate(*system, **{"sampling": "plain"} | options)


def assert_near(result, row=-1, **expected):
    """Within 3.5 standard errors, which are small enough to mean something."""
    for name, value in expected.items():
        found, error = getattr(result, name)[row], getattr(result, f"{name}_se")[row]
        assert abs(found - value) <= 3.5 * error, name
        assert error < 0.06 * value, name


def transitions(rate, mttr):
    """Between up and down over an hour."""
    mixing = 1 - np.exp(-1 / (mttr * (1 - rate))) if rate else 0
    return np.array(
        [[1 - rate * mixing, rate * mixing], [(1 - rate) * mixing, 1 - (1 - rate) * mixing]]
    )


def exact_chain(fleet, load, store):
    """lolh and eens of one row of units and one store, by a chain over states and levels."""
    own = {name: column[0] for name, column in store.table_columns().items()}
    parts = [(fleet.outage_rate[0], fleet.mttr[0])] * fleet.count[0]
    parts.append((own["outage_rate"], own["mttr"]))
    moves, chances = np.ones((1, 1)), np.ones(1)
    for rate, mttr in parts:
        moves, chances = np.kron(moves, transitions(rate, mttr)), np.kron(chances, [1 - rate, rate])
    states = list(itertools.product([0, 1], repeat=len(parts)))
    energy, days = own["energy"], np.nan_to_num(own["max_days"], nan=np.inf)
    by_level, lolh, eens = {(own["initial"] * energy, days, False): chances}, 0.0, 0.0
    for hour, demand in enumerate(load):
        after = defaultdict(lambda: np.zeros(len(states)))
        for (level, days, on_call), chances in by_level.items():
            if hour and hour % 24 == 0:
                level, on_call = energy if own.get("refill") == "day" else level, False
            storable = np.fmin(own["inflow"], own["max_stored_inflow"])
            passing = min(own["inflow"] - storable, own["power"])
            level, kept = level * (1 - own["self_discharge"]), own["inflow_efficiency"]
            for at in np.flatnonzero(chances):
                *out, is_out = states[at]
                need = demand - fleet.capacity[0] * out.count(0) - passing * (not is_out)
                above = level - own["min_level"] * energy
                usable = storable + (above if above > 0 else above / kept)
                given = max(min(need, own["power"] - passing, usable), 0)
                given *= not is_out and (days > 0 or on_call)
                taken = max(min(-need, own["charge_power"]), 0) * (not is_out)
                change = (storable - given) * (kept if given < storable else 1)
                left = round(min(level + change + taken * own["efficiency"], energy), 9)
                calls = given > 0 and not on_call and days < np.inf
                after[left, days - calls, on_call or calls][at] += chances[at]
                lolh += chances[at] * (need - given > 1e-7)
                eens += chances[at] * max(need - given, 0)
        by_level = {key: chances @ moves for key, chances in after.items()}
    return lolh, eens


def random_system(seed, areas, steps=150):
    """A ring with two weather years, where everything fails and follows a profile or a plan."""
    random, names = np.random.default_rng(seed), [f"a{at}" for at in range(areas)]
    hours, all_steps = random.choice([0.5, 1, 4]), 2 * steps - 9
    wave = np.sin(np.arange(all_steps) * 2 * np.pi / 30)
    profiles = {name: random.random(all_steps) for name in ("wind", "water", "line")}
    profiles["water"] *= 5 * (random.random(all_steps) < 0.2)
    profiles["cold"] = 0.05 + 0.2 * (wave > 0.8)
    labels = np.arange(all_steps) >= steps
    loads = {
        name: Load.steps(
            random.uniform(58, 70) + 25 * wave + random.normal(0, 2, all_steps),
            weather_year=labels,
            profiles=profiles,
        )
        for name in names
    }
    loads = AreaLoads(loads).timed(step_hours=hours).with_relative_spread(0.02)
    units = {
        name: Fleet(
            [20, 15.3, 20],
            [0.05, np.nan, 0.1],
            [3, 2, 1],
            mttr=6 * hours,
            derate=[5, 4, 0],
            derate_probability=[0.05, 0.1, 0],
            maintenance_start=[0, 1, 0],
            maintenance_weeks=[0, 17 * hours / 168, 0],
            output_profile=["", "", "wind"],
            outage_profile=["", "cold", ""],
        )
        for name in names
    }
    ties = None
    if areas > 1:
        ties = Ties(
            names,
            np.roll(names, 1),
            random.uniform(2, 14, areas),
            outage_rate=0.1,
            mttr=5,
            capacity_profile=["line"] + [""] * (areas - 1),
        )

    def some(value, otherwise):
        return [value if draw < 0.3 else otherwise for draw in random.random(4)]

    power, water = random.uniform(2, 9, 4), some("water", "")
    storage = Storage(
        power,
        power * hours * random.uniform(1, 6, 4),
        random.choice(names, 4),
        some(0.7, 0.9),
        some(0.4, 1),
        count=some(2, 1),
        charge_power=some(1.5, np.nan),
        outage_rate=some(0.2, 0),
        mttr=15 * hours,
        min_level=some(0.2, 0),
        self_discharge=some(0.02, 0),
        inflow=np.array(some(0.3, 0)) * (np.array(water) == ""),
        inflow_profile=water,
        refill=some(random.choice(["day", "week", "year"]), ""),
        max_days=some(2, np.nan) if seed % 3 == 0 else np.nan,
    )
    return Network(units, loads.per_year() if seed % 2 else loads, ties), storage
