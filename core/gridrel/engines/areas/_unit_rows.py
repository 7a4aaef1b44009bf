"""Rows of identical units or circuits, whose number, size and outage rate change with time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gridrel import special
from gridrel.arrays import Chosen, Floats, Integers
from gridrel.system import Fleet, distinct_profiles, profile_numbers


class UnitRow(NamedTuple):
    """Each array has a value for each period, or one for all."""

    in_service: Integers
    capacity: Floats
    outage_rate: Floats
    derate: Floats
    derate_probability: Floats

    def at(self, periods: Chosen) -> UnitRow:
        return UnitRow._make(values if len(values) == 1 else values[periods] for values in self)

    @property
    def can_fail(self) -> bool:
        return bool(self.outage_rate.any() or self.derate_probability.any())

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and variance of the row's output."""
        count, capacity, rate, derate, partly = self
        lost = rate * capacity + partly * derate
        square = rate * capacity**2 + partly * derate**2
        return count * (capacity - lost), count * np.maximum(square - lost**2, 0.0)

    def least(self) -> Floats:
        """The output when all that can go wrong does."""
        return self.in_service * (self.outage_rate == 0) * (self.capacity - self.derate)

    def cumulant(self, tilt: Floats | float) -> Floats:
        """log E[exp(-tilt × output)]."""
        return self.in_service * np.log(self._weights(tilt)[1]) - tilt * self.least()

    def tilted(self, tilt: Floats | float) -> UnitRow:
        """With each state made more likely by exp(-tilt × output)."""
        partly, total = self._weights(tilt)
        return self._replace(
            outage_rate=self.outage_rate / total, derate_probability=partly / total
        )

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """The row's output."""
        running = self.in_service - rng.binomial(self.in_service, self.outage_rate, size)
        output = running * self.capacity
        if self.derate.any():
            derated = self.derate_probability / np.maximum(1 - self.outage_rate, 1e-300)
            output -= rng.binomial(running, np.minimum(derated, 1.0)) * self.derate
        return output

    def chance_of(self, running: Integers) -> Floats:
        """Periods by these numbers of units running."""
        count, rate = self.in_service[:, None], self.outage_rate[:, None]
        out = np.maximum(count - running, 0)
        return special.binom(count, running) * (1 - rate) ** running * rate**out

    def _weights(self, tilt: Floats | float) -> tuple[Floats, Floats]:
        """A unit's tilted chance of being derated, and that of all its states.

        Outputs count from the least possible, so that the total cannot underflow.
        """
        _, capacity, rate, derate, partly = self
        above = np.where(rate > 0, capacity, derate) if (rate == 0).any() else capacity
        total = rate + np.maximum(1 - rate - partly, 0.0) * np.exp(-tilt * above)
        if not partly.any():
            return partly, total
        partly = partly * np.exp(-tilt * (above - derate))
        return partly, total + partly


def unit_rows(
    fleet: Fleet, count: Integers, plan: Integers, step: Integers, merges: bool
) -> dict[tuple[int, ...], UnitRow]:
    """By their numbers in the fleet. If it `merges`, equal rows become one.

    Each period has a `step`, and a row of `count` that its `plan` gives.
    """
    rows, is_derated = len(fleet.count), fleet.derate * fleet.derate_probability > 0
    ratings, rates = (
        [profile[step] for profile in distinct_profiles(column or ())[0]]
        for column in (fleet.output_by_step, fleet.outage_by_step)
    )
    columns = [
        fleet.capacity,
        fleet.outage_rate,
        fleet.derate * is_derated,
        fleet.derate_probability * is_derated,
        profile_numbers(fleet.output_by_step, rows),
        profile_numbers(fleet.outage_by_step, rows),
        np.zeros(rows) if merges else np.arange(rows),
    ]
    kinds, kind = np.unique(columns, axis=1, return_inverse=True)
    merged = np.array([np.bincount(kind.ravel(), units) for units in count], dtype=np.int32).T
    order = np.argsort(kind.ravel(), kind="stable")
    members = np.split(order, np.bincount(kind.ravel()).cumsum()[:-1])
    found = {}
    for numbers, in_service, described in zip(members, merged, kinds.T[..., None], strict=True):
        capacity, rate, derate, partly, rating, own_rate, _ = described
        if capacity[0] > 0 and in_service.any():
            share = ratings[int(rating[0])] if rating[0] >= 0 else 1.0
            rate = rates[int(own_rate[0])] if own_rate[0] >= 0 else rate
            in_service = in_service[plan] if np.ptp(in_service) else in_service[:1]
            derate = derate * share if derate[0] else derate
            found[tuple(numbers.tolist())] = UnitRow(
                in_service, capacity * share, rate, derate, partly
            )
    return found
