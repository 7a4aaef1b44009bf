"""Which whole units to build, at the least yearly cost."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks
from gridrel.arrays import Floats
from gridrel.budget import OverBudget
from gridrel.diagnostics import Function
from gridrel.engines.copt import Assessment, MethodLike
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.limits import MAX_CANDIDATES, MAX_MAGNITUDE, check_size
from gridrel.results import Column, Summary, quantity
from gridrel.studies._branch_and_bound import cheapest_build
from gridrel.studies._reserve import markovich_lolp, price, years_of
from gridrel.system import Fleet, LoadLike, Units

_RESULT_KEYS = ("lolp", "markovich_lolp", "eens", "total_cost")
USE_LEAST_COST = "use ", Function("least_cost", python="studies.least_cost")


@dataclass(frozen=True, eq=False, init=False)
class Candidates:
    """Kinds of unit on offer, a row of `units` each. A `max_count` of NaN is no limit."""

    units: Fleet
    cost_per_mw_year: Floats
    max_count: Floats
    name: tuple[str, ...]

    def __init__(
        self, units: Fleet, cost_per_mw_year: ArrayLike, max_count: ArrayLike = math.nan
    ) -> None:
        rows = len(units.capacity)
        check_size(rows, MAX_CANDIDATES, "candidates", "kinds", "leave out the dearest")
        cost = checks.non_negative(cost_per_mw_year, "candidates", "cost_per_mw_year")
        most = checks.floats(max_count, "candidates", "max_count")
        _, cost, most = checks.same_length(
            "candidates", capacity=units.capacity, cost_per_mw_year=cost, max_count=most
        )
        if len(cost) != rows:
            problem = f"has {len(cost)} costs or limits for {rows} unit"
            raise UnreadableError("candidates", problem, code="lengths_differ")
        unlimited = np.isnan(most) | (most == np.inf)
        most = checks.whole(np.where(unlimited, 0.0, most), "candidates", "max_count")
        for holds, column, problem in [
            (units.count == 1, "count", "must be 1; to limit the units built, name it max_count"),
            (units.maintenance_start == 0, "maintenance_start", "cannot be planned here; clear it"),
            (units.capacity <= MAX_MAGNITUDE, "capacity", "is too large; check its unit"),
            (cost <= MAX_MAGNITUDE, "cost_per_mw_year", "is too large; check its unit"),
            ((cost > 0) | ~unlimited, "cost_per_mw_year", "is 0; enter a cost, or a max_count"),
        ]:
            checks.require(holds, "candidates", problem, column=column)
        units.refuse_profiles("candidates", "this search cannot follow a profile", USE_LEAST_COST)
        most = np.where(unlimited, np.inf, most)
        vars(self).update(units=units, cost_per_mw_year=cost, max_count=most, name=_names(units))


@dataclass(frozen=True, eq=False)
class OptimalBuild(Summary):
    """`markovich_lolp` is for the lowest cost on offer. `eens` and the cost are yearly."""

    counts: dict[str, int]
    lolp: float = quantity()
    markovich_lolp: float | None = quantity()
    eens: float = quantity("MWh a year")
    total_cost: float = quantity("a year")

    def table_columns(self) -> dict[str, Column]:
        built = [list(self.counts), list(self.counts.values()), ["units"] * len(self.counts)]
        columns = super().table_columns().items()
        return {name: first + rest for first, (name, rest) in zip(built, columns, strict=True)}


def optimal_build(
    units: Units, load: LoadLike, candidates: Candidates, voll: float, method: MethodLike = "exact"
) -> OptimalBuild:
    """The whole units that minimise their yearly cost + voll × eens.

    A quick estimate stands in for the present units only; the new ones are held exactly.
    """
    voll = price(voll, "voll")
    assessment = Assessment(units, load, method)
    years = years_of(assessment)
    unit_cost = candidates.cost_per_mw_year * candidates.units.capacity
    offered, most = candidates.units, candidates.max_count
    try:
        counts, built = cheapest_build(assessment, offered, unit_cost, most, voll / years)
    except OverBudget:
        problem = "the search is too large to finish; offer fewer or larger kinds, or set max_count"
        raise NoAnswerError("candidates", problem, code="too_slow") from None
    eens = float(built.mean() @ built.hours) / years
    lowest = candidates.cost_per_mw_year[(most > 0) & (offered.capacity > 0)].min(initial=math.inf)
    return OptimalBuild(
        counts=dict(zip(candidates.name, counts.tolist(), strict=True)),
        lolp=built.total("lolp", built.probability()),
        markovich_lolp=markovich_lolp(assessment, float(lowest), voll),
        eens=eens,
        total_cost=float(unit_cost @ counts) + voll * eens,
    )


def _names(units: Fleet) -> tuple[str, ...]:
    given = units.name or ("",) * len(units.capacity)
    names = tuple(name or f"candidate {row}" for row, name in enumerate(given, 1))
    for row, name in enumerate(names):
        if name in (*names[:row], *_RESULT_KEYS):
            problem = f'"{name}" would name two rows of the result; rename it'
            raise UnreadableError("candidates", problem, row + 1, "name", code="repeated_name")
    return names
