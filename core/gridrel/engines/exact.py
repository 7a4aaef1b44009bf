"""The exact engines, as a study sees them: one area, and a network with no loop."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from gridrel import budget
from gridrel.arrays import NOISE, Floats, Integers, totals_by
from gridrel.distributions import Series
from gridrel.engines.areas import NetworkPieces, Screening
from gridrel.engines.copt import LEAST_RISK, Assessment, output_in_deficits
from gridrel.engines.interface import Engine, LoadAtRisk, Part, Settings
from gridrel.engines.radial import marginals, risk_by_step, system_risk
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
        self.settings.grid.note(self.assessment.grid_step)
        return risk

    def marginal_eens(self, added: float, groups: Sequence[Integers]) -> tuple[Floats, Floats]:
        lolh = self.index("lolh", added)
        if not lolh.any():
            return np.zeros((len(groups), 1)), lolh
        energy = output_in_deficits(self.assessment, added)
        return self.by_group(energy[:, None], groups), lolh

    @cached_property
    def by_step(self) -> Floats:
        by_step = np.array([[self.assessment.probability()], [self.assessment.mean()]])
        self.settings.grid.note(self.assessment.grid_step)
        return by_step.repeat(2, axis=1)


class Radial(_Exact):
    def __init__(self, system: SystemModel, settings: Settings) -> None:
        super().__init__(system, settings)
        self._indices: dict[float, dict[str, float]] = {}
        share = max(budget.MANY_SYSTEMS / _TRIALS / settings.systems, budget.ONE_OF_MANY)
        self._allowance = share if settings.method == "auto" and settings.systems > 1 else math.inf

    @cached_property
    def _screen(self) -> Screening:
        return replace(Screening.of(NetworkPieces.of(self.network)), grid=self.settings.grid)

    def index(self, name: str, added: float = 0.0, near: float = 0.0) -> Floats:
        if added not in self._indices:
            screen = self._screen.with_added(added * self.share, self._allowance)
            self._indices[added] = system_risk(screen)
        return np.array([self._indices[added][name]])

    def marginal_eens(self, added: float, groups: Sequence[Integers]) -> tuple[Floats, Floats]:
        firm, units = marginals(self._screen.with_added(added * self.share))
        return self.by_group(units[:, None], groups), np.array([firm @ self.share])

    @cached_property
    def by_step(self) -> Floats:
        return risk_by_step(self._screen, self.settings.policy)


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
