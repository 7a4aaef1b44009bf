"""A supply against a load by one method, ready to be asked again with the load shifted."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gridrel import checks
from gridrel.arrays import NOISE, Flags, Floats
from gridrel.diagnostics import Option
from gridrel.distributions import Series
from gridrel.engines.copt._approximations import DeficitTable, Expansion, cumulants, deficit_table
from gridrel.engines.copt._load_parts import Part, parts_of
from gridrel.engines.copt._method import BY_CUMULANTS, MethodLike, as_method
from gridrel.engines.copt._step_batches import Batch
from gridrel.engines.copt._unit_convolution import Precision
from gridrel.engines.copt._varying_supply import RARE, VaryingSupply
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.limits import MAX_MAGNITUDE, MAX_MAINTENANCE_STATES, check_size
from gridrel.system import (
    Fleet,
    Load,
    LoadLike,
    Units,
    as_load,
    as_supply,
    full_output,
    installed_capacity,
    supply_under,
)

INDICES = ("lolh", "lole_days", "lolp", "eens")


class Assessment:
    """A `shift` adds that many MW to every load, and leaves its spread as it is.

    `extra` is more capacity, held exactly. `load` is the load as the method sees it.

    Each of the `parts` has one of the `tables`, unless units that can fail follow profiles. Then
    the supply is `varying`, and steps that together hold under 1e-8 of the risk may be left at 0.
    Where `every_step`'s own result is wanted, that is done only if they would take long.
    """

    def __init__(
        self,
        units: Units,
        load: LoadLike,
        method: MethodLike,
        extra: Series | None = None,
        every_step: bool = False,
    ) -> None:
        units = as_supply(units)
        self.load = self.given_load = as_load(load, units)
        self.supply = supply_under(units, self.load)
        self.method, self.extra, self._every_step = as_method(method), extra, every_step
        self.hours = self.load.hours
        self.period = float(self.hours.sum())
        self.scale = self._checked_scale()
        if self.method.grid_step and isinstance(self.supply, Series):
            problem = "applies only to a table of units; leave it out"
            raise UnreadableError("grid_step", problem, code="does_not_apply")
        self.parts = parts_of(self.supply, self.load, self.method.maintenance == "as_load")
        pools = self.method.name in BY_CUMULANTS and self.load.series is not None
        model = self.method.load_model or ("cumulants" if pools else "levels")
        self.is_pooled = model != "levels"
        self.varying = self._varying()
        self.tables = [] if self.varying else self._tables()
        if self.is_pooled:
            self._pool(model)

    @property
    def grid_step(self) -> float:
        """0, or the coarsest grid that was used for the results so far."""
        return self.varying.grid_step if self.varying else max(t.grid_step for t in self.tables)

    def spare_capacity(self) -> float:
        """The least MW by which the units, with none out, exceed the load in any step."""
        supply, load = self.supply, self.given_load
        if isinstance(supply, Series) or supply.output_by_step is None:
            return installed_capacity(supply) - load.peak
        return float(self.spare_by_step().min())

    def spare_by_step(self) -> Floats:
        """The units' MW with none out, less the expected load. It is infinite at a weight of 0."""
        supply, load = self.supply, self.given_load
        level = load.forecast if load.is_chronological else load.by_step(load.level)
        available: Floats | float = installed_capacity(supply)
        if isinstance(supply, Fleet):
            available = full_output(supply, np.arange(len(level)))
        return np.where(load.hours > 0, available - level, np.inf)

    def probability(self, shift: float = 0.0) -> Floats:
        """P(deficit) in each step."""
        probability = self.load.by_step(self.probability_by_level(shift))
        if self.method.name == "gram_charlier":
            holds = (probability >= 0) & (probability <= 1 + NOISE)
            self._require(holds, "a probability of {}, outside 0 to 1", probability)
        return np.minimum(probability, 1.0, out=probability)

    def probability_by_level(self, shift: float = 0.0, target: float = 0.0) -> Floats:
        return self.by_level(
            lambda part, table: table.probability(part.level + shift, part.sd), shift, 0, target
        )

    def mean(self, shift: float = 0.0) -> Floats:
        """The expected deficit in each step."""
        mean = self.unchecked_mean(shift)
        if self.method.name == "gram_charlier":
            self.probability(shift)
            self._require(mean >= 0, "a negative mean deficit, {} MW", mean)
        return mean

    def variance(self) -> Floats:
        """The variance of the deficit in each step."""
        is_mixed = self.load.step is not None or len(self.parts) > 1
        needs_mean = is_mixed or self.method.name == "gram_charlier"
        centre = self.load.for_levels(self.mean()) if needs_mean else None

        def about_centre(part: Part, table: DeficitTable | Batch) -> Floats:
            variance = table.variance(part.level, part.sd)
            if centre is None:
                return variance
            return variance + (table.mean(part.level, part.sd) - centre[part.rows]) ** 2

        variance = self.load.by_step(self.by_level(about_centre))
        self._require(variance >= 0, "a negative variance, {} MW²", variance)
        return variance

    def index(self, name: str, shift: float = 0.0, target: float = 0.0) -> float:
        """One of INDICES. An approximation out of range is not refused: a search may pass there.

        A search gives its `target`, so that no time goes into the digits of a far smaller risk.
        """
        if name == "eens":
            return float(self.unchecked_mean(shift, target) @ self.hours)
        return self.total(name, self.load.by_step(self.probability_by_level(shift, target)))

    def total(self, name: str, probability: Floats) -> float:
        """lolh, lolp or lole_days, from each step's probability."""
        if name != "lole_days":
            lolh = float(probability @ self.hours)
            return lolh if name == "lolh" else min(lolh / self.period, 1.0)
        days = self.days(probability)
        if days is None:
            problem = "lole_days needs a load whose days are known; give steps, or use lolh"
            raise UnreadableError("index", problem, code="no_days")
        return days

    def days(self, probability: Floats) -> float | None:
        """The sum of each day's highest probability, if the load has days."""
        return None if self.is_pooled else self.load.days(probability)

    def by_level(
        self,
        quantity: Callable[[Part, DeficitTable | Batch], Floats],
        shift: float = 0.0,
        power: int | None = None,
        target: float = 0.0,
    ) -> Floats:
        """A quantity at each load level. The other arguments screen a varying supply."""
        if self.varying:
            return self.varying.by_level(quantity, shift, power, target)
        if len(self.parts) == 1:
            return quantity(self.parts[0], self.tables[0])
        total = np.zeros(len(self.load.level))
        for part, table in zip(self.parts, self.tables, strict=True):
            total[part.rows] += part.share * quantity(part, table)
        return total

    def hours_by_level(self) -> Floats:
        return self.load.for_levels(self.hours) * self.load.chance

    def unchecked_mean(self, shift: float, target: float = 0.0) -> Floats:
        """Like `mean`, but an approximation may make it negative."""
        mean = self.by_level(
            lambda part, table: table.mean(part.level + shift, part.sd), shift, 1, target
        )
        return self.load.by_step(mean)

    def _require(self, holds: Flags, result: str, values: Floats) -> None:
        holds = holds if self._every_step else holds | (self.hours == 0)
        if not holds.all():
            step = int(holds.argmin())
            place = f" in step {step + 1}" if len(holds) > 1 else ""
            shown = result.format(f"{values[step]:.9g}")
            problem = f"{self.method.name} gives {shown}{place}; use exact, or more exact_groups"
            raise NoAnswerError("method", problem, code="approximation_out_of_range")

    def _checked_scale(self) -> float:
        """The largest MW in the study."""
        load = self.load
        sizes = {
            "units": largest_capacity(self.supply),
            "load": max(load.level.max(), -load.level.min()),
            "load_sd": 0.0 if load.sd is None else load.sd.max(),
        }
        for argument, size in sizes.items():
            check_size(size, MAX_MAGNITUDE, argument, "MW", "check the unit")
        check_size(self.period, MAX_MAGNITUDE, "load", "hours", "check the length of the steps")
        problem = "lasts {} hours; give longer steps"
        checks.require(self.period > 1e-9, "load", problem, self.period, code="period_too_short")
        extra = 0.0 if self.extra is None else largest_capacity(self.extra)
        return float(max(*sizes.values(), extra, 1.0))

    def _varying(self) -> VaryingSupply | None:
        fleets = [part.supply for part in self.parts if isinstance(part.supply, Fleet)]
        names = [fleet.profile_names[0] for fleet in fleets if fleet.has_profiles]
        if not names:
            return None
        problem = f'cannot follow the profile "{names[0]}", whose units can fail'
        if self.method.name != "exact":
            raise UnreadableError(
                "method", f"{self.method.name} {problem}; use exact", code="needs_exact"
            )
        if self.is_pooled:
            raise UnreadableError("load_model", f"{problem}; leave it out", code="needs_exact")
        precision = Precision(RARE, self.method.grid_step)
        return VaryingSupply(self.parts, self.load, self.extra, precision, self._every_step)

    def _tables(self) -> list[DeficitTable]:
        first = deficit_table(self.parts[0].supply, self.method, self.extra)
        if len(self.parts) == 1 or self.method.maintenance == "as_load":
            return [first] * len(self.parts)
        # Until the tables are built, each is taken to be a little larger than the first.
        tables, states = [first], first.size * len(self.parts) * 5 // 4
        for part in self.parts[1:]:
            check_maintenance_states(states)
            tables.append(deficit_table(part.supply, self.method, self.extra))
            states = max(states, sum(table.size for table in tables))
        return tables

    def _pool(self, model: str) -> None:
        """Make the load of each part one level, with its mean and standard deviation."""
        time = self.hours_by_level() / self.period
        for at, (part, table) in enumerate(zip(self.parts, self.tables, strict=True)):
            weight = time[part.rows] * part.share
            share = float(weight.sum())
            weight = weight / share if share else np.full(len(weight), 1 / len(weight))
            pooled = cumulants(part.level, weight, 0.0 if part.sd is None else part.sd)
            level, sd = pooled[:1], np.sqrt(pooled[1:2])
            self.parts[at] = part._replace(rows=slice(None), share=share, level=level, sd=sd)
            if model == "cumulants" and isinstance(table, Expansion):
                self.tables[at] = table.plus(np.append([0.0, 0.0], pooled[2:]))
        self.load = Load.steps(0.0).standing_for(self.period)
        self.hours = self.load.hours


def check_maintenance_states(states: int) -> None:
    fix = "use ", Option("grid_step"), ", or ", Option("maintenance", "as_load")
    check_size(states, MAX_MAINTENANCE_STATES, "units", "states under maintenance", fix)


def largest_capacity(supply: Fleet | Series) -> float:
    """The MW furthest from 0; a series may reach below it."""
    if isinstance(supply, Fleet):
        return max(supply.installed, float(supply.capacity.max()))
    return float(max(-supply.value[0], supply.value[-1]))
