"""Independent answers for small networks, by linear programs and by trying every state."""

from itertools import combinations, product

import numpy as np
from scipy import optimize, stats

from gridrel import Fleet
from gridrel.network import Network, Ties


def _arcs(areas, pairs):
    """Areas by arcs: +1 where an arc arrives and -1 where it leaves."""
    arcs = [*pairs, *(pair[::-1] for pair in pairs)]
    incidence = np.zeros((areas, len(arcs)))
    for number, (tail, head) in enumerate(arcs):
        incidence[[tail, head], number] = -1, 1
    return incidence


def least_deficit(pairs, need, limit, flow_cost=0.0):
    """The least total deficit, and the total MW routed if that has a small cost."""
    incidence = _arcs(len(need), pairs)
    cost = np.r_[np.full(len(limit), flow_cost), np.ones(len(need))]
    bounds = [(0, mw) for mw in limit] + [(0, None)] * len(need)
    best = optimize.linprog(cost, -np.c_[incidence, np.eye(len(need))], -need, bounds=bounds).x
    return best[len(limit) :].sum(), best[: len(limit)].sum()


def deficits_by_cuts(pairs, need, limit, load, policy):
    """Each area's deficit and then the system's, straight from the policy's definition."""
    areas = range(len(need))
    sets = [members for size in range(len(need) + 1) for members in combinations(areas, size)]
    inside = np.array([[area in members for area in areas] for members in sets])
    incidence = _arcs(len(need), pairs)
    tail, head = incidence.argmin(axis=0), incidence.argmax(axis=0)
    inward = inside[:, head] & ~inside[:, tail]

    def total(need, limit):
        return (inside @ need - inward @ limit).max()

    own = np.zeros(len(need))
    for area, is_own in enumerate(np.eye(len(need), dtype=bool)):
        if policy == "priority":
            own[area] = total(np.where(is_own, need, np.minimum(need, 0)), limit)
        elif policy == "neighbours_first":
            closed = limit * (tail != area)
            own[area] = total(need, closed) - total(need * ~is_own, closed * (head != area))
    if policy == "shared":
        own = _shed_in_proportion(inside, inside @ need - inward @ limit, load)
    figures = np.append(own, total(need, limit))
    return figures * (figures > 1e-9)


def _shed_in_proportion(inside, excess, load):
    """The set with the most excess for its load sheds first, then the worst that holds it."""
    shed, settled = np.zeros(len(load)), np.zeros(len(load), dtype=bool)
    while not settled.all():
        added = (inside & ~settled) @ load
        usable = inside[:, settled].all(axis=1) & (added > 0)
        share = np.where(usable, (excess - shed.sum()) / np.where(usable, added, 1), 0)
        if share.max() <= 1e-12:
            break
        worst = inside[share.argmax()]
        shed[worst & ~settled] = share.max() * load[worst & ~settled]
        settled |= worst
    return shed


class SmallMesh:
    """An area is (MW, outage rate, count, loads); a tie, (from, to, MW, MW back, outage rate)."""

    def __init__(self, areas, ties):
        self.areas, self.ties = areas, ties
        self.pairs = [tie[:2] for tie in ties]

    def network(self, mttr=10):
        units = {at: Fleet(*area[:3], mttr=mttr) for at, area in enumerate(self.areas)}
        loads = {at: area[3] for at, area in enumerate(self.areas)}
        start, end, forward, back, rate = zip(*self.ties, strict=True)
        return Network(units, loads, Ties(start, end, forward, back, 1, rate, mttr=mttr))

    def states(self):
        """Every state: its probability, step, needs, limits and loads."""
        supplies = [
            [(size * up, stats.binom.pmf(up, count, 1 - rate)) for up in range(count + 1)]
            for size, rate, count, _ in self.areas
        ]
        circuits = [[(1, 1 - tie[4]), (0, tie[4])][: 1 + (tie[4] > 0)] for tie in self.ties]
        loads = np.array([np.atleast_1d(area[3]) for area in self.areas], dtype=float).T
        capacity = np.array([tie[2:4] for tie in self.ties], dtype=float).T
        for state in product(*supplies, *circuits):
            value, chance = np.array(state).T
            supply, limit = value[: len(supplies)], (capacity * value[len(supplies) :]).ravel()
            for step, load in enumerate(loads):
                yield chance.prod() / len(loads), step, load - supply, limit, load

    def by_step(self, policy):
        """Probabilities and means of a deficit: 2, by the areas and then the system, by steps."""
        steps = np.size(self.areas[0][3])
        figures = np.zeros((2, len(self.areas) + 1, steps))
        for chance, step, need, limit, load in self.states():
            if (need > 0).any():
                deficit = deficits_by_cuts(self.pairs, need, limit, load, policy)
                figures[..., step] += steps * chance * np.array([deficit > 0, deficit])
        return figures

    def risk(self, policy):
        return self.by_step(policy).mean(axis=-1)


# Synthetic. The last area is short some million times more rarely than the first.
LOPSIDED = SmallMesh(
    [(50, 0.1, 3, [140, 95]), (40, 0.02, 4, [70, 90]), (60, 0.03, 4, [55, 40])],
    [(0, 1, 30, 20, 0.05), (1, 2, 40, 40, 0), (2, 0, 25, 35, 0.01)],
)
# Synthetic. A ring with a chord, whose system is short with a probability near 1e-7.
RELIABLE = SmallMesh(
    [(50, 0.002, 3, 70), (40, 0.003, 3, 60), (60, 0.001, 2, 50), (30, 0.002, 3, 45)],
    [(0, 1, 30, 30, 0.001), (1, 2, 20, 30, 0), (2, 3, 40, 40, 0.002), (3, 0, 20, 20, 0),
     (0, 2, 15, 15, 0)],
)  # fmt: skip
# Synthetic. A ring whose areas peak at 08:00, 13:00 and 19:00.
PEAKS_IN_TURN = SmallMesh(
    [
        (50, rate, 3, np.round(85 + 25 * np.cos((np.arange(24) - peak) / 24 * 2 * np.pi)))
        for rate, peak in [(0.05, 8), (0.03, 13), (0.08, 19)]
    ],
    [(0, 1, 10, 10, 0), (1, 2, 15, 15, 0), (2, 0, 5, 5, 0)],
)
