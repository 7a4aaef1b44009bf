"""The size of a deficit when it comes, and of a bad year."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gridrel.arrays import Floats, Integers, totals_by
from gridrel.engines.choice import sequential_engine
from gridrel.engines.monte_carlo import quantile_and_error, ratio
from gridrel.engines.sequential import Sequential
from gridrel.results import RISK_UNITS, Assessed
from gridrel.studies._study import Study, sampled_if_slow

_UNITS = {
    "duration": "h",
    "peak": "MW",
    "energy": "MWh",
    "year_lolh": "h a year",
    "year_eens": "MWh a year",
}
_SHARES = (0.5, 0.9, 0.95, 0.99)


@dataclass(frozen=True, eq=False)
class EventSizes(Assessed):
    """The duration, peak and energy of an event, and then a year's hours and energy in deficit.

    `p95` is exceeded by one in twenty, and `cvar95` is the mean of that worst twentieth.
    """

    quantity: tuple[str, ...]
    mean: Floats
    p50: Floats
    p90: Floats
    p95: Floats
    p99: Floats
    cvar95: Floats
    unit: tuple[str, ...]
    mean_se: Floats
    p50_se: Floats | None = None
    p90_se: Floats | None = None
    p95_se: Floats | None = None
    p99_se: Floats | None = None
    cvar95_se: Floats | None = None
    method: tuple[str, ...] | None = None

    held_to = RISK_UNITS

    def headline(self, unit: str) -> Floats:
        rows = [self.quantity.index(f"year_{name}") for name in RISK_UNITS[unit]]
        return np.array([self.mean, self.mean_se])[:, rows]


@sampled_if_slow
def event_sizes(study: Study) -> EventSizes:
    """An event is an unbroken run of steps in deficit: of the system, or of the study's `area`."""
    reason = "events depend on the order of outages"
    engine = sequential_engine(study.system, study.settings, reason, whole_years=True)
    row, years = study.row, engine.years
    deficits = engine.by_area([row])
    events = deficits.yearly("events")[row]
    engine.require_deficits(events, "the system" if row < 0 else "the area")
    year, _, *sizes = deficits.events(row)
    totals, likelihood = totals_by(year, np.array(sizes), years.count), deficits.year_weight
    tails = [_Tail(engine, size, year, likelihood, events).summary() for size in sizes]
    every = np.arange(years.count)
    tails += [_Tail(engine, total, every, likelihood).summary() for total in totals[[0, 2]]]

    totals, events = (engine.corrected(row, deficits) for row in (totals * likelihood, events))
    count = engine.estimate(events).value
    of_event, of_year = engine.estimate(totals).value / count, engine.estimate(totals[[0, 2]])
    event_error = engine.estimate(totals - of_event[:, None] * events).se / count
    values, errors = np.transpose(tails, (1, 2, 0))
    mean, mean_se = np.append(of_event, of_year.value), np.append(event_error, of_year.se)
    columns: list[Any] = [mean, *values, tuple(_UNITS.values()), mean_se, *errors]
    columns.append((engine.method,) * len(mean))
    return EventSizes(tuple(_UNITS), *columns, run=engine.run)


class _Tail:
    """The highest of some values, each from a sampled year with that year's `likelihood` ratio.

    `counts` are the weighted numbers of values in the years, where a year has other than one.
    """

    def __init__(
        self,
        engine: Sequential,
        values: Floats,
        year: Integers,
        likelihood: Floats,
        counts: Floats | None = None,
    ) -> None:
        years = self._years = engine.years
        order = np.argsort(-values, kind="stable")
        order = order[years.weight_of(year[order]) > 0]
        self._values, self._year = values[order], year[order]
        self._counts = np.ones(years.count) if counts is None else counts
        self._total = float((self._counts * years.weight).sum())
        self._likelihood = likelihood[self._year]
        self._weight = self._likelihood * years.weight_of(self._year) / self._total
        self._above = np.cumsum(self._weight) - self._weight

    def summary(self) -> Floats:
        """The quantiles and the mean of the highest twentieth; and their standard errors."""
        tails, place = 1 - np.array(_SHARES), ratio(self._above, 1 - self._weight)
        in_tail = self._within(0.05)
        excess = (self._values - self._values[in_tail > 0][-1]) * in_tail / 0.05
        *errors, of_mean = self._errors(np.vstack([self._within(tails[:, None]), excess]))
        found = list(map(partial(quantile_and_error, place, self._values), tails, errors))
        found.append(((self._values * in_tail * self._weight).sum() / 0.05, of_mean))
        return np.transpose(found)

    def _within(self, tail: Floats | float) -> Floats:
        """How much of each value lies in the highest share."""
        return np.clip((tail - self._above) / self._weight, 0.0, 1.0)

    def _errors(self, amounts: Floats) -> Floats:
        """Of the mean of each row, which has an amount for each value."""
        by_year = totals_by(self._year, amounts * self._likelihood, self._years.count)
        deviations = by_year - np.outer((amounts * self._weight).sum(axis=1), self._counts)
        return self._years.mean_and_error(deviations)[1] / self._total
