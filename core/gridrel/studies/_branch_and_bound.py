"""The search for the cheapest set of whole units.

Let e(x) be the yearly cost of lost load with x firm MW more. It is convex, so its tangents lie
under it. Building a unit turns e(x) into the mean of e(x + available MW), and units not yet chosen
can do no better than firm capacity of their mean. Together these bound whole families of builds
from below. Each build that the bound cannot rule out is then calculated exactly.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from gridrel import budget
from gridrel.arrays import NOISE, Floats, Integers
from gridrel.budget import Budget
from gridrel.distributions import Series, find_lattice
from gridrel.engines.copt import Assessment, Part, available_capacity
from gridrel.errors import NoAnswerError
from gridrel.limits import MAX_UNITS
from gridrel.system import Fleet

# These decide only how tight the bound is, and so how long the search takes.
_FEWEST_TICKS, _MOST_TICKS = 1024, 65536
_MOST_TANGENTS, _LOAD_BINS = 96, 1024


class _Kind(NamedTuple):
    row: int
    available: Series
    cost: float  # of one unit
    most: float


def cheapest_build(
    assessment: Assessment, offered: Fleet, unit_cost: Floats, max_count: Floats, voll: float
) -> tuple[Integers, Assessment]:
    """How many of each row of `offered` to build, and the study with them."""
    kinds = _useful_kinds(offered, unit_cost, max_count)
    best = np.zeros(len(unit_cost), dtype=np.int64)
    least = voll * float(assessment.mean() @ assessment.hours)
    if not kinds or least == 0:
        return best, assessment
    search, trials = _Search(assessment, kinds, voll), _Trials(assessment, offered)

    def calculate(build: tuple[int, ...]) -> None:
        nonlocal best, least
        counts = np.zeros_like(best)
        counts[[kind.row for kind in kinds]] = build
        cost = float(unit_cost @ counts) + voll * trials.eens(counts)
        if cost < least * (1 - NOISE):
            best, least = counts, cost

    most_promising = search.lowest(least)
    calculate(most_promising)
    for bound, build in search.all_under(least):
        if bound < least and build != most_promising:
            calculate(build)
    return best, trials.assessment_with(best)


class _Trials:
    """Exact results of builds, within a limit of work."""

    def __init__(self, assessment: Assessment, offered: Fleet) -> None:
        self._assessment, self._offered = assessment, offered
        self._load_work = len(assessment.load.level) * (10 if assessment.load.sd is None else 2000)
        self._spend = Budget(max(budget.BUILD_TRIALS, 10 * self._load_work)).spend
        self._eens_with_firm = cache(self._with_firm)

    def eens(self, counts: Integers) -> float:
        new = self._available(counts)
        lattice = find_lattice(new.value)
        if lattice is not None and lattice.denominator <= 10 and not self._assessment.varying:
            built = self.assessment_with(counts)
            self._spend(self._load_work + 100 * sum(table.size + 2000 for table in built.tables))
            return built.index("eens")
        # Odd sizes or a varying supply would multiply the states, so each of these is asked apart.
        self._spend(1000 * len(new.value))
        worst, best = self._eens_with_firm(0.0), self._eens_with_firm(new.value[-1])
        matters = new.probability * worst > 1e-20 * best
        return float(new.probability[matters] @ [*map(self._eens_with_firm, new.value[matters])])

    def assessment_with(self, counts: Integers) -> Assessment:
        assessment = self._assessment
        return Assessment(
            assessment.supply, assessment.given_load, assessment.method, self._available(counts)
        )

    def _available(self, counts: Integers) -> Series:
        return available_capacity(self._offered.changed(count=counts))

    def _with_firm(self, mw: float) -> float:
        self._spend(self._load_work + 100_000 * len(self._assessment.parts))
        return self._assessment.index("eens", -mw)


class _Search:
    """Curves are lower bounds of e at whole ticks of `step` MW, and end with a 0."""

    def __init__(self, assessment: Assessment, kinds: list[_Kind], voll: float) -> None:
        self.kinds = kinds
        self.limit = math.inf
        self._budget = Budget(budget.BUILD_BOUNDS)
        cheapest = min((kind.cost for kind in kinds if kind.cost), default=0.0)
        small = max(cheapest / voll, 1e-9 * assessment.index("eens"))
        self._negligible = voll * small / 10_000
        reach = _reach(assessment, kinds, small)
        step = _tick(kinds, reach)
        added = np.arange(math.ceil(reach / step) + 1) * step
        self._curve = np.append(voll * _under_eens(assessment, added, small), 0.0)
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
        while count <= kind.most and cost + self._least_to_come(curve, depth) < self.limit:
            self._budget.spend(len(curve) + 5000 if count <= MAX_UNITS else math.inf)
            if depth + 1 < len(self.kinds):
                yield from self._extend((*chosen, count), curve, cost)
            elif cost + curve[0] < self.limit:
                yield cost + float(curve[0]), (*chosen, count)
            curve, cost, count = self._with_unit(curve, depth), cost + kind.cost, count + 1

    def _least_to_come(self, curve: Floats, depth: int) -> float:
        """The least that lost load and more units, of this kind or later ones, can cost."""
        return (self._least_cost[depth][: len(curve) - 1] + curve[1:]).min()

    def _with_unit(self, curve: Floats, depth: int) -> Floats:
        result = np.zeros(len(curve))
        chances = self.kinds[depth].available.probability
        for ticks, chance in zip(self._ticks[depth], chances, strict=True):
            result[: max(len(curve) - ticks, 0)] += chance * curve[ticks:]
        live = max(int(np.argmax(result <= self._negligible)), 1)
        result[live] = 0.0
        return result[: live + 1]


def _useful_kinds(offered: Fleet, unit_cost: Floats, max_count: Floats) -> list[_Kind]:
    """Largest first: the bound takes the rest as firm, which is nearest true of small units."""
    kinds = [
        _Kind(row, available_capacity(offered.select([row])), unit_cost[row], max_count[row])
        for row in np.argsort(-offered.capacity, kind="stable").tolist()
    ]
    return [kind for kind in kinds if kind.available.mean > 0 and kind.most > 0]


def _reach(assessment: Assessment, kinds: list[_Kind], small: float) -> float:
    """Firm MW beyond which hardly any energy is lost, or which cannot be built."""
    offered = sum(float(kind.most) * float(kind.available.value[-1]) for kind in kinds)
    reach = assessment.scale / 1000
    while (
        reach < min(1.1 * offered, 100 * assessment.scale)
        and assessment.index("eens", -reach, small) > small / 1000
    ):
        reach *= 1.5
    return reach


def _tick(kinds: list[_Kind], reach: float) -> float:
    """A step that divides every size if one is coarse enough, or else the smallest size."""
    lattice = find_lattice(np.concatenate([kind.available.value for kind in kinds]))
    common = float(np.gcd.reduce(lattice.ticks)) / lattice.denominator if lattice else 0.0
    if common * _MOST_TICKS >= reach:
        return common / math.ceil(common * _FEWEST_TICKS / reach)
    step, smallest = 4 * reach / _MOST_TICKS, float(kinds[-1].available.value[-1])
    return smallest / math.ceil(smallest / step) if smallest > step else step


def _under_eens(assessment: Assessment, added: Floats, small: float) -> Floats:
    """The highest of some tangents to eens, drawn where it bends most for its size."""
    hours = assessment.hours_by_level()
    binned = [_binned(part, hours[part.rows] * part.share) for part in assessment.parts]

    def tangent(mw: float) -> list[float]:
        if assessment.varying:
            return [mw, assessment.index("eens", -mw), assessment.index("lolh", -mw)]
        eens = lolh = 0.0
        for table, (level, sd, time) in zip(assessment.tables, binned, strict=True):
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
        problem = f"by {assessment.method.name}, more capacity can raise the risk here; use exact"
        raise NoAnswerError("method", problem, code="needs_exact")
    return (eens[:, None] - lolh[:, None] * (added - mw[:, None])).max(axis=0, initial=0.0)


def _binned(part: Part, hours: Floats) -> tuple[Floats, Floats | None, Floats]:
    """Like levels merged at their mean, which can only lower eens: their levels, sd and hours."""

    def place(values: Floats, bins: int) -> Floats:
        return np.floor((values - values.min()) / (np.ptp(values) or 1.0) * (bins - 1))

    counts = hours > 0
    level, hours = part.level[counts], hours[counts]
    sd = None if part.sd is None else part.sd[counts]
    if len(hours) <= _LOAD_BINS:
        return level, sd, hours
    cell = place(level, _LOAD_BINS)
    if sd is not None:
        cell += _LOAD_BINS * place(sd, 16)
    cell = np.unique(cell, return_inverse=True)[1]
    time = np.bincount(cell, hours)
    sd = None if sd is None else np.bincount(cell, hours * sd) / time
    return np.bincount(cell, hours * level) / time, sd, time


def _least_cost(kinds: list[_Kind], mean_mw: Floats) -> Floats:
    """What that much mean capacity costs if units can be bought in fractions, cheapest first."""
    cost, left = np.zeros(len(mean_mw)), mean_mw
    for kind in sorted(kinds, key=lambda kind: float(kind.cost) / kind.available.mean):
        taken = np.minimum(left, float(kind.most) * kind.available.mean)
        cost, left = cost + taken * kind.cost / kind.available.mean, left - taken
    return np.where(left > NOISE * mean_mw, np.inf, cost)
