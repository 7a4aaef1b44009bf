"""A forecast error that the areas share, for engines that take each area's as independent.

Given the part that they share, the rest is independent. So each value of that part is studied as
further weather years, with its own weight.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.engines.interface import Engine, Part, Settings
from gridrel.errors import UnreadableError
from gridrel.results import Estimate, Run
from gridrel.system import SEVEN_STEPS, SystemModel, Ties, given_common_error

# In standard deviations. Risk grows with the load, so the values that matter lie above the mean.
_LOWEST, _HIGHEST = -4.5, 7.5
# Many steps make the risk smooth in the common part, and a few leave jumps that need many values.
_FEWEST_VALUES, _MOST_VALUES = 17, 2001
_STEPS_AT_ONCE = 150_000
_GOLDEN = (5**0.5 - 1) / 2


class CommonError(Engine):
    def __init__(self, system: SystemModel, settings: Settings, kind: type[Engine]) -> None:
        super().__init__(system, settings)
        values, weight, offset = _common_values(system)
        together = max(_STEPS_AT_ONCE // len(system.timeline), 1)
        starts = range(0, len(values), together)
        self._kind, self._weight, self._engines = kind, np.add.reduceat(weight, starts), []
        for some in (slice(first, first + together) for first in starts):
            loads = given_common_error(
                system.loads, system.load_correlation or 0.0, values[some], weight[some], offset
            )
            engine = kind(system.changed(loads=loads, load_correlation=0.0), settings)
            engine.share = self.share
            self._engines.append(engine)
        self.method, self.digits = engine.method, engine.digits

    def on(self, system: SystemModel) -> Self:
        return type(self)(system, self.settings, self._kind)

    @property
    def run(self) -> Run:
        return self._engines[0].run

    def estimate(self, samples: Floats) -> Estimate:
        return self._engines[0].estimate(samples)

    def index(self, name: str, added: float = 0.0, near: float = 0.0) -> Floats:
        return self._summed([engine.index(name, added, near) for engine in self._engines])

    def marginal_eens(self, added: float, groups: Sequence[Integers]) -> tuple[Floats, Floats]:
        by_group, firm = zip(
            *(engine.marginal_eens(added, groups) for engine in self._engines), strict=True
        )
        return self._summed(by_group), self._summed(firm)

    def risk(self, rows: Sequence[int], part: Part = 0, parts: int = 1) -> Floats:
        """The engines have one seed, so their errors are taken to add up."""
        return self._summed([one.risk(rows, _repeated(part, one), parts) for one in self._engines])

    def days(self, rows: Sequence[int], part: Part = 0, parts: int = 1) -> Floats:
        return self._summed([one.days(rows, _repeated(part, one), parts) for one in self._engines])

    def eens_with(self, ties: Ties) -> Floats:
        return self._summed([engine.eens_with(ties) for engine in self._engines])

    def risk_by_weather_year(self, row: int) -> Floats:
        years = self.system.timeline.years
        assert years is not None
        number, share = np.arange(len(years.name)), np.where(years.share > 0, years.share, np.nan)
        return self.risk([row], years.for_steps(number), len(number))[:, :, 0] / share

    def _summed(self, parts: Sequence[Floats]) -> Floats:
        return np.tensordot(self._weight, parts, 1)


def _repeated(part: Part, engine: Engine) -> Integers:
    return np.resize(part, len(engine.system.timeline))


def _common_values(system: SystemModel) -> tuple[Floats, Floats, Floats]:
    """With their weights, by the trapezoidal rule, and each step's offset from them.

    Each day has another offset, so that the rule's errors at the jumps in the risk cancel.
    """
    if any(load.error_steps > 1 for load in system.loads.load):
        if system.load_correlation != 1:
            problem = "can be only 0 or 1 with load_steps; leave that out for any other value"
            raise UnreadableError("load_correlation", problem, code="does_not_apply")
        return np.arange(-3.0, 4.0), SEVEN_STEPS, np.zeros(len(system.timeline))
    count = np.clip(_STEPS_AT_ONCE // 3 // len(system.timeline), _FEWEST_VALUES, _MOST_VALUES)
    correlation = system.load_correlation or 1.0
    if correlation < 1:
        # The areas' own errors smooth it too, over about this many standard deviations.
        width = np.sqrt((1 - correlation) / correlation / len(system.area))
        count = np.clip(round((_HIGHEST - _LOWEST) / width), _FEWEST_VALUES, count)
    values = np.linspace(_LOWEST, _HIGHEST, count)
    weight = np.exp(-(values**2) / 2)
    offset = (system.timeline.day * _GOLDEN + 0.5) % 1 - 0.5
    return values, weight / weight.sum(), offset * (values[1] - values[0])
