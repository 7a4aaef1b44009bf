"""Networks for tests, and their risk by listing every state."""

import itertools
from typing import NamedTuple

import numpy as np

from gridrel import Fleet, Load, Series
from gridrel.network import AreaLoads, Network, Ties
from gridrel_workbooks.datasets import rts79, tied_areas

NOISE = 1e-9


def rts_fleet(rows=rts79.UNITS, **changes):
    columns = {name: list(values) for name, *values in zip(*rows, strict=True)}
    return Fleet(**(columns | changes))


def imbalances(areas, ties):
    """From {name: (mean, sd)} and rows of from, to, capacity and more."""
    loads = AreaLoads.independent(list(areas), *zip(*areas.values(), strict=True))
    return Network(0, loads, Ties(*zip(*ties, strict=True)))


class Toy(NamedTuple):
    """`units` is each area's rows of capacity and outage rate; `loads` is steps by areas by levels.

    `ties` has rows of from, to, capacity, reverse capacity and outage rate.
    """

    units: list
    loads: np.ndarray
    ties: list

    def network(self):
        units = {at: Fleet(*zip(*rows, strict=True)) for at, rows in enumerate(self.units)}
        steps, _, levels = self.loads.shape
        loads = {
            at: Load.steps(self.loads[:, at, 0])
            if steps > 1
            else Series(self.loads[0, at], np.full(levels, 1 / levels))
            for at in units
        }
        start, end, forward, back, rate = zip(*self.ties, strict=True)
        return Network(units, loads, Ties(start, end, forward, back, outage_rate=rate))

    def states(self):
        """Each state's probability, loads, imbalances, and limits from area to area."""
        size = len(self.units)
        parts = [(at, *row) for at, rows in enumerate(self.units) for row in rows]
        rates = np.array([part[-1] for part in parts] + [tie[-1] for tie in self.ties])
        up = np.array(list(itertools.product(*[(1, 0) if rate else (1,) for rate in rates])))
        chance = np.where(up, 1 - rates, rates).prod(axis=1)
        supply, limit = np.zeros((len(up), size)), np.zeros((len(up), size, size))
        for column, (at, capacity, _) in enumerate(parts):
            supply[:, at] += capacity * up[:, column]
        for column, (start, end, forward, back, _) in enumerate(self.ties, len(parts)):
            limit[:, start, end] += forward * up[:, column]
            limit[:, end, start] += back * up[:, column]
        loads = np.array([levels for step in self.loads for levels in itertools.product(*step)])
        state, case = np.indices((len(up), len(loads))).reshape(2, -1)
        return chance[state] / len(loads), loads[case], loads[case] - supply[state], limit[state]


def random_tree(seed, size=None, steps=1):
    """Whole, tenths or arbitrary MW, by turns; the ties may be parallel, lopsided and failing."""
    rng = np.random.default_rng(seed)
    size = size or int(rng.integers(2, 6))

    def draw(low, high, digits, shape=None):
        return np.round(rng.uniform(low, high, shape), digits)

    digits = [0, 0, 1, 12][seed % 4]
    units = [
        [(draw(1, 12, digits), draw(0.02, 0.3, 2)) for _ in range(rng.integers(1, 3 + (size < 4)))]
        for _ in range(size)
    ]
    pairs = [(at, int(rng.integers(at)))[:: rng.choice([1, -1])] for at in range(1, size)]
    pairs += [pairs[0][::-1]] * int(rng.integers(2))
    ties = [(*pair, *draw(0, 9, digits, 2), rng.choice([0, 0, 0.1])) for pair in pairs]
    levels = 2 if steps == 1 and size < 5 else 1
    return Toy(units, draw(-2, 13, [0, 12, 1, 12][seed % 4], (steps, size, levels)), ties)


def least_deficit(imbalance, limit):
    """The most by which any set of areas needs more than the ties into it can bring."""
    sets = np.array(list(itertools.product((0.0, 1.0), repeat=imbalance.shape[1])))
    cuts = np.einsum("sij,ki,kj->sk", limit, 1 - sets, sets, optimize=True)
    return (imbalance @ sets.T - cuts).max(axis=1)


def area_deficit(imbalance, limit, area, policy):
    """By the definitions of the two policies that are views from one area."""
    is_area = np.arange(imbalance.shape[1]) == area
    if policy == "priority":
        return least_deficit(np.where(is_area, imbalance, np.minimum(imbalance, 0)), limit)
    no_exports = limit * ~is_area[:, None]
    without = least_deficit(imbalance * ~is_area, no_exports * ~is_area)
    return least_deficit(imbalance, no_exports) - without


def enumerated(toy, policy):
    """The probability and the mean of a deficit in each area, and then in the system."""
    chance, _, imbalance, limit = toy.states()
    deficits = [area_deficit(imbalance, limit, area, policy) for area in range(len(toy.units))]
    deficits = np.array([*deficits, least_deficit(imbalance, limit)])
    return (deficits > NOISE) @ chance, np.where(deficits > NOISE, deficits, 0) @ chance


def two_areas(limit):
    """The textbook pair."""
    area, *columns = zip(*tied_areas.TWO_UNITS[1:], strict=True)
    name, load, probability = zip(*tied_areas.TWO_LOADS[1:], strict=True)
    loads = AreaLoads.independent(name, load, probability=probability)
    return Network(Fleet(*columns, area=area), loads, Ties(["A"], ["B"], limit))
