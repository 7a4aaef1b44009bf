"""The search for the cheapest set of whole units.

Let e(x) be the yearly cost of lost load with x firm MW more. It is convex, so its tangents lie
under it. Building a unit turns e(x) into the mean of e(x + available MW), and units not yet chosen
can do no better than firm capacity of their mean. Together these bound whole families of builds
from below. Each build that the bound cannot rule out is then calculated exactly.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridrel._errors import NoAnswerError
from gridrel._limits import MAX_UNITS
from gridrel._numbers import NOISE, Floats, Integers
from gridrel.adequacy._fleet import Fleet
from gridrel.adequacy._study import Part, Study
from gridrel.adequacy._supply import available_capacity
from gridrel.distributions._lattice import find_lattice
from gridrel.distributions._series import Series

# These decide only how tight the bound is, and so how long the search takes.
_FEWEST_TICKS, _MOST_TICKS = 1024, 16384
_MOST_TANGENTS, _LOAD_BINS = 96, 1024
# In table entries handled: some seconds' worth each.
_MAX_BOUND_WORK, _MAX_EXACT_WORK = 5e9, 3e9


class _Kind(NamedTuple):
    row: int
    available: Series
    cost: float  # of one unit
    most: float


def cheapest_build(
    study: Study, offered: Fleet, unit_cost: Floats, max_count: Floats, voll: float
) -> tuple[Integers, Study]:
    """How many of each row of `offered` to build, and the study with them."""
    kinds = _useful_kinds(offered, unit_cost, max_count)
    best = np.zeros(len(unit_cost), dtype=np.int64), study
    least = voll * float(study.mean() @ study.hours)
    if not kinds or least == 0:
        return best
    search = _Search(study, kinds, voll)
    most_promising = search.lowest(least)
    trials = 0

    def calculate(build: tuple[int, ...]) -> None:
        nonlocal best, least, trials
        counts = np.zeros_like(best[0])
        counts[[kind.row for kind in kinds]] = build
        trials += 1
        _require_small(trials * _exact_work(study) <= _MAX_EXACT_WORK or trials <= 10)
        new = available_capacity(offered._rows(slice(None), count=counts))
        built = Study(study.supply, study.given_load, study.method, new)
        cost = float(unit_cost @ counts) + voll * built.index("eens")
        if cost < least * (1 - NOISE):
            best, least = (counts, built), cost

    calculate(most_promising)
    for bound, build in search.all_under(least):
        if bound < least and build != most_promising:
            calculate(build)
    return best


class _Search:
    """Curves are lower bounds of e at whole ticks of `step` MW, and end with a 0."""

    def __init__(self, study: Study, kinds: list[_Kind], voll: float) -> None:
        self.kinds = kinds
        self.limit = math.inf
        self._work = 0.0
        cheapest = min((kind.cost for kind in kinds if kind.cost), default=0.0)
        small = max(cheapest / voll, 1e-9 * study.index("eens"))
        reach = _reach(study, kinds, small)
        step = _tick(kinds, reach)
        added = np.arange(math.ceil(reach / step) + 1) * step
        self._curve = np.append(voll * _under_eens(study, added, small), 0.0)
        # A size between two ticks is rounded up, which keeps the bound a bound.
        self._ticks = [
            np.minimum(np.ceil(kind.available.value / step - 1e-9), len(added)).astype(int).tolist()
            for kind in kinds
        ]
        self._least_cost = [_least_cost(kinds[depth:], added) for depth in range(len(kinds))]

    def lowest(self, limit: float) -> tuple[int, ...]:
        """The build with the lowest bound, or none built if no bound is under `limit`."""
        self.limit, lowest = limit, (0,) * len(self.kinds)
        for bound, build in self._extend((), self._curve, 0.0):
            self.limit, lowest = bound, build
        return lowest

    def all_under(self, limit: float) -> list[tuple[float, tuple[int, ...]]]:
        """Each build whose bound is under `limit`, with that bound, lowest first."""
        self.limit = limit
        return sorted(self._extend((), self._curve, 0.0))

    def _extend(
        self, chosen: tuple[int, ...], curve: Floats, cost: float
    ) -> Iterator[tuple[float, tuple[int, ...]]]:
        depth = len(chosen)
        kind, count = self.kinds[depth], 0
        while (
            count <= kind.most and cost + (self._least_cost[depth] + curve[1:]).min() < self.limit
        ):
            self._work += len(curve) + 5000
            _require_small(self._work <= _MAX_BOUND_WORK and count <= MAX_UNITS)
            if depth + 1 < len(self.kinds):
                yield from self._extend((*chosen, count), curve, cost)
            elif cost + curve[0] < self.limit:
                yield cost + float(curve[0]), (*chosen, count)
            curve, cost, count = self._with_unit(curve, depth), cost + kind.cost, count + 1

    def _with_unit(self, curve: Floats, depth: int) -> Floats:
        result = np.zeros(len(curve))
        chances = self.kinds[depth].available.probability
        for ticks, chance in zip(self._ticks[depth], chances, strict=True):
            result[: len(curve) - ticks] += chance * curve[ticks:]
        return result


def _useful_kinds(offered: Fleet, unit_cost: Floats, max_count: Floats) -> list[_Kind]:
    """Largest first: the bound takes the rest as firm, which is nearest true of small units."""
    kinds = [
        _Kind(row, available_capacity(offered._rows([row])), unit_cost[row], max_count[row])
        for row in np.argsort(-offered.capacity, kind="stable").tolist()
    ]
    return [kind for kind in kinds if kind.available.mean > 0 and kind.most > 0]


def _reach(study: Study, kinds: list[_Kind], small: float) -> float:
    """Firm MW beyond which hardly any energy is lost, or which cannot be built."""
    offered = sum(float(kind.most) * float(kind.available.value[-1]) for kind in kinds)
    reach = study.scale / 1000
    while (
        reach < min(1.1 * offered, 100 * study.scale) and study.index("eens", -reach) > small / 1000
    ):
        reach *= 1.5
    return reach


def _tick(kinds: list[_Kind], reach: float) -> float:
    """A step that divides every size, if one is coarse enough."""
    lattice = find_lattice(np.concatenate([kind.available.value for kind in kinds]))
    common = float(np.gcd.reduce(lattice.ticks)) / lattice.denominator if lattice else 0.0
    if common * _MOST_TICKS < reach:
        return reach / _MOST_TICKS
    return common / math.ceil(common * _FEWEST_TICKS / reach)


def _under_eens(study: Study, added: Floats, small: float) -> Floats:
    """The highest of some tangents to eens, drawn where it bends most for its size."""
    hours = study.hours_by_level()
    binned = [_binned(part, hours[part.rows] * part.share) for part in study.parts]

    def tangent(mw: float) -> list[float]:
        eens = lolh = 0.0
        for table, (level, sd, time) in zip(study.tables, binned, strict=True):
            eens += table.mean(level - mw, sd) @ time
            lolh += table.probability(level - mw, sd) @ time
        return [mw, eens, lolh]

    points = [tangent(0.0), tangent(added[-1])]
    while True:
        mw, eens, lolh = np.array(points).T
        width = np.diff(mw)
        # A chord and the two tangents beside it are at most this far apart.
        gap = width * -np.diff(lolh) / 4 / (eens[1:] + small)
        at = int(gap.argmax())
        if gap[at] < 1e-3 or len(points) == _MOST_TANGENTS:
            break
        points.insert(at + 1, tangent(mw[at] + width[at] / 2))
    if not (gap >= -1e-6).all():
        problem = f"by {study.method.name}, more capacity can raise the risk here; use exact"
        raise NoAnswerError("method", problem)
    return (eens[:, None] - lolh[:, None] * (added - mw[:, None])).max(axis=0, initial=0.0)


def _binned(part: Part, hours: Floats) -> tuple[Floats, Floats | None, Floats]:
    """Like levels merged at their mean, which can only lower eens: their levels, sd and hours."""

    def place(values: Floats, bins: int) -> Floats:
        return np.floor((values - values.min()) / (np.ptp(values) or 1.0) * (bins - 1))

    if len(hours) <= _LOAD_BINS or not hours.all():
        return part.level, part.sd, hours
    cell = place(part.level, _LOAD_BINS)
    if part.sd is not None:
        cell += _LOAD_BINS * place(part.sd, 16)
    cell = np.unique(cell, return_inverse=True)[1]
    time = np.bincount(cell, hours)
    sd = None if part.sd is None else np.bincount(cell, hours * part.sd) / time
    return np.bincount(cell, hours * part.level) / time, sd, time


def _least_cost(kinds: list[_Kind], mean_mw: Floats) -> Floats:
    """What that much mean capacity costs if units can be bought in fractions, cheapest first."""
    cost, left = np.zeros(len(mean_mw)), mean_mw
    for kind in sorted(kinds, key=lambda kind: float(kind.cost) / kind.available.mean):
        taken = np.minimum(left, float(kind.most) * kind.available.mean)
        cost, left = cost + taken * kind.cost / kind.available.mean, left - taken
    return np.where(left > NOISE * mean_mw, np.inf, cost)


def _exact_work(study: Study) -> float:
    per_level = 10 if study.load._sd is None else 2000
    return per_level * len(study.load._level) + 100 * sum(each.size + 2000 for each in study.tables)


def _require_small(holds: bool) -> None:
    if not holds:
        problem = "the search is too large to finish; offer fewer or larger kinds, or set max_count"
        raise NoAnswerError("candidates", problem)
