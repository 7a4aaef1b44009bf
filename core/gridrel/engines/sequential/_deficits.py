"""The steps in which sampled histories are short, and the indices that they add up to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Flags, Floats, Integers, totals_by
from gridrel.engines.monte_carlo import effective_count
from gridrel.engines.sequential._sampled_years import SampledYears


class Deficits(NamedTuple):
    """A record for each step of a history in which the system is short, in order of time.

    A history is a sampled year, or one of the sampled days that stand for it. `mw` has a row for
    each area, if they were asked for, and a last one for the system.
    """

    years: SampledYears
    year: Integers
    history: Integers
    step: Integers
    mw: Floats
    is_new: Flags  # whether that row had no deficit in the step before
    weight: Floats  # of the history in its year; 1 in plain sampling
    year_weight: Floats  # for each sampled year, that of all its histories
    controls: Floats  # by sampled years

    @staticmethod
    def joined(parts: Sequence[Deficits]) -> Deficits:
        _, *columns = zip(*parts, strict=True)
        return Deficits(parts[0].years, *(np.concatenate(column, axis=-1) for column in columns))

    def select(self, records: Integers) -> Deficits:
        names = self._fields[1:-2]
        return self._replace(**{name: getattr(self, name).take(records, axis=-1) for name in names})

    def without_records(self) -> Deficits:
        return self.select(np.zeros(0, dtype=np.int64))

    @property
    def nbytes(self) -> int:
        return sum(column.nbytes for column in self[1:])

    @property
    def cases(self) -> float:
        """How many equal histories would give the system's unserved energy as precisely."""
        energy = self.amounts("eens", -1) * self.years.weight_of(self.year)
        return effective_count(np.bincount(np.cumsum(np.diff(self.history, prepend=0) > 0), energy))

    def amounts(self, index: str, row: int) -> Floats:
        """What each record adds to a row's `lolh`, `eens`, `deficit_days` or `events`."""
        mw = self.mw[row]
        if index in ("lolh", "eens"):
            return self.weight * self.years.step_hours * (mw if index == "eens" else mw > 0)
        if index == "events":
            return self.weight * (self.is_new[row] & (mw > 0))
        at, begins_day = np.flatnonzero(mw), np.zeros(len(mw), dtype=bool)
        begins_day[at] = np.diff(self.history[at], prepend=-1) > 0
        begins_day[at] |= np.diff(self.years.day_of(self.step[at]), prepend=0) != 0
        return self.weight * begins_day

    def events(self, row: int) -> tuple[Integers, Integers, Floats, Floats, Floats]:
        """For each unbroken run of a row's deficits: its year, first step, hours, peak and MWh."""
        at, hours = np.flatnonzero(self.mw[row]), self.years.step_hours
        first, mw = np.flatnonzero(self.is_new[row, at]), self.mw[row, at]
        duration, peak = np.diff(first, append=len(at)) * hours, np.maximum.reduceat(mw, first)
        energy = np.add.reduceat(mw, first) * hours
        return self.year[at[first]], self.step[at[first]], duration, peak, energy

    def yearly(self, index: str, years: range | None = None) -> Floats:
        """Rows by sampled years."""
        years = range(self.years.count) if years is None else years
        amounts = np.array([self.amounts(index, row) for row in range(len(self.mw))])
        return totals_by(self.year - years.start, amounts, len(years))
