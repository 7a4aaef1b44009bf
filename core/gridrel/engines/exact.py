"""The exact engines, as a study sees them: one area, and a network with no loop."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gridrel import budget
from gridrel.arrays import NOISE, Floats, Integers, totals_by
from gridrel.distributions import Series
from gridrel.engines.copt import LEAST_RISK, Assessment, output_in_deficits
from gridrel.engines.interface import Engine, LoadAtRisk, Part, Settings
from gridrel.engines.radial import SystemIndices, SystemRisk, marginals, risk_by_step
from gridrel.errors import NoAnswerError
from gridrel.system import Fleet, SystemModel

# Tables drop states near 1e-300, so they cannot vouch for a target near that.
_LEAST_TARGET = 1e-250
_TRIALS = 12  # of a usual search


class OutageTable(LoadAtRisk):
    """One area by any method of the capacity outage table, over the period of its load."""

    # Above the noise that a deficit ignores, so a step at 147.216 MW is found as 147.216.
    digits, tolerance = 11, NOISE

    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment

    @property
    def size(self) -> float:
        return self.assessment.scale

    def index(self, name: str, added: float = 0.0, near: float = 0.0) -> Floats:
        risk = self.assessment.index(name, added, near)
        if not math.isfinite(risk):
            problem = f"{self.assessment.method.name} gives no {name} here; use exact"
            raise NoAnswerError("method", problem, code="needs_exact")
        return np.array([risk])

    def load_without_search(self, index: str, target: float, argument: str) -> float | None:
        assessment = self.assessment
        if index != "eens":
            highest = assessment.total(index, np.ones(len(assessment.hours)))
            if target >= highest * (1 - NOISE):
                problem = f"cannot exceed {highest:g}, so any load meets {target:g}; lower it"
                raise NoAnswerError(argument, f"{index} {problem}", code="target_out_of_reach")
        if 0 < target < (LEAST_RISK if assessment.varying else _LEAST_TARGET):
            problem = f"{index} of {target:g} is too small to calculate with"
            raise NoAnswerError(argument, problem, code="target_too_small")
        return None if target else _load_without_risk(assessment, argument)


class _Exact(Engine):
    @property
    @abstractmethod
    def by_step(self) -> Floats:
        """The probability and the mean of a deficit, by each area and the system, by steps."""

    def risk(self, rows: Sequence[int], part: Part = 0, parts: int = 1) -> Floats:
        totals = self.by_step[:, rows] * self.system.loads.hours
        return _without_errors(totals_by(part, totals, parts))

    def days(self, rows: Sequence[int], part: Part = 0, parts: int = 1) -> Floats:
        timeline, days = self.system.timeline, super().days(rows, part, parts)
        first = np.flatnonzero(np.diff(timeline.day, prepend=-1))
        highest = np.maximum.reduceat(self.by_step[0, rows] * timeline.weight, first, axis=1)
        days[0, 0] = totals_by(np.broadcast_to(part, len(timeline))[first], highest, parts)
        return days

    def risk_by_weather_year(self, row: int) -> Floats:
        timeline = self.system.timeline
        totals = self.by_step[:, row] * timeline.lengths * timeline.counted
        return _without_errors(np.add.reduceat(totals, [run.start for run in timeline.runs], 1))


class OneArea(OutageTable, _Exact):
    def __init__(self, system: SystemModel, settings: Settings) -> None:
        _Exact.__init__(self, system, settings)
        super().__init__(Assessment(self.network.supply[0], system.loads.load[0], "exact"))
        self._indices: dict[tuple[str, float], Floats] = {}
        if settings.systems > 1:
            self.digits = Engine.digits

    def index(self, name: str, added: float = 0.0, near: float = 0.0) -> Floats:
        risk = self._indices.get((name, added))
        risk = super().index(name, added, near) if risk is None else risk
        if risk[0] >= near / 2:
            self._indices[name, added] = risk
        self.note_grid(self.assessment.grid_step)
        return risk

    def marginal_eens(self, added: float, groups: Sequence[Integers]) -> tuple[Floats, Floats]:
        lolh = self.index("lolh", added)
        if not lolh.any():
            return np.zeros((len(groups), 1)), lolh
        energy = output_in_deficits(self.assessment, added).energy
        return self.by_group(energy[:, None], groups), lolh

    @cached_property
    def by_step(self) -> Floats:
        by_step = np.array([[self.assessment.probability()], [self.assessment.mean()]])
        self.note_grid(self.assessment.grid_step)
        return by_step.repeat(2, axis=1)


class Radial(_Exact):
    def __init__(self, system: SystemModel, settings: Settings) -> None:
        super().__init__(system, settings)
        self._indices: dict[float, SystemIndices] = {}

    @cached_property
    def _risk(self) -> SystemRisk:
        settings = self.settings
        share = max(budget.MANY_SYSTEMS / _TRIALS / settings.systems, budget.ONE_OF_MANY)
        is_one_of_many = settings.method == "auto" and settings.systems > 1
        return SystemRisk(self.network, allowance=share if is_one_of_many else math.inf)

    def index(self, name: str, added: float = 0.0, near: float = 0.0) -> Floats:
        if added not in self._indices:
            self._indices[added] = self._risk.with_added(added * self.share)
        self.note_grid(self._indices[added].grid_step)
        return np.array([getattr(self._indices[added], name)])

    def marginal_eens(self, added: float, groups: Sequence[Integers]) -> tuple[Floats, Floats]:
        found = marginals(self.network, added * self.share)
        self.note_grid(found.grid_step)
        return self.by_group(found.units[:, None], groups), np.array([found.firm @ self.share])

    @cached_property
    def by_step(self) -> Floats:
        found = risk_by_step(self.network, self.settings.policy)
        self.note_grid(found.grid_step)
        return np.array([found.probability, found.mean])


def _without_errors(values: Floats) -> Floats:
    return np.array([values, values * np.nan])


def _load_without_risk(assessment: Assessment, argument: str) -> float:
    """Only capacity that never fails can promise no deficit at all."""
    is_normal = any(part.sd is not None and part.sd.any() for part in assessment.parts)
    if assessment.method.name != "exact" or is_normal:
        problem = "no capacity gives a risk of 0 with a normal load or an estimate; enter more"
        raise NoAnswerError(argument, problem, code="zero_target")
    if assessment.varying:
        problem = "a risk of 0 cannot be found where units that fail follow profiles; enter more"
        raise NoAnswerError(argument, problem, code="zero_target")
    possible = assessment.hours_by_level() > 0
    extra = 0.0 if assessment.extra is None else _sure_capacity(assessment.extra)
    return extra + min(
        _sure_capacity(part.supply) - float(part.level[possible[part.rows]].max(initial=-np.inf))
        for part in assessment.parts
    )


def _sure_capacity(supply: Fleet | Series) -> float:
    if isinstance(supply, Series):
        return float(supply.value[0])
    least = supply.capacity - supply.derate * (supply.derate_probability > 0)
    return float(least * (supply.outage_rate == 0) @ supply.count)
