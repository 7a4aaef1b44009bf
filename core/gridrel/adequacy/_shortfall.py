"""The deficit max(load - supply, 0) of a supply series, at any number of load levels."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import special

from gridrel._cache import TABLES
from gridrel._numbers import NOISE, Floats, Integers
from gridrel.adequacy._fleet import Fleet
from gridrel.adequacy._supply import available_capacity, supply_key
from gridrel.distributions._bounded_normal import clipped_moments
from gridrel.distributions._series import Series

_BLOCK_SIZE = 2**16


class Shortfall:
    """Running sums over a supply's states, so that each load costs one look-up.

    Entry k of each sum covers the k lowest states, and is taken about the highest of them.
    All the sums are of positive terms, so the rarest deficits keep their digits.
    """

    def __init__(self, supply: Series) -> None:
        self.supply = supply
        self._highest = np.concatenate([supply.value[:1], supply.value])
        self._noise = max(supply._noise, NOISE)
        self._probability = np.minimum(_running(supply.probability), 1.0)

    @staticmethod
    def of(supply: Fleet | Series, grid_step: float | None = None) -> Shortfall:
        return TABLES.get(
            supply_key(supply, f"shortfall {grid_step}"),
            lambda: Shortfall(available_capacity(supply, grid_step=grid_step)),
        )

    def probability(self, load: Floats, sd: Floats | None = None) -> Floats:
        result = self._probability[self._states_below(load)]
        for rows, gap, spread in self._uncertain(load, sd):
            result[rows] = np.minimum(special.ndtr(gap / spread) @ self.supply.probability, 1.0)
        return result

    def mean(self, load: Floats, sd: Floats | None = None) -> Floats:
        below = self._states_below(load)
        gap = np.maximum(load - self._highest[below], 0.0)
        result = self._first[below] + self._probability[below] * gap
        for rows, gap, spread in self._uncertain(load, sd):
            result[rows] = clipped_moments(gap, spread, *_POSITIVE).mean @ self.supply.probability
        return result

    def variance(self, load: Floats, sd: Floats | None = None) -> Floats:
        below = self._states_below(load)
        short, met = self._probability[below], self._complement[below]
        depth = self._first[below] / np.where(short > 0, short, 1.0)
        within = np.maximum(self._second[below] - short * depth**2, 0.0)
        result = within + short * met * (depth + load - self._highest[below]) ** 2
        for rows, gap, spread in self._uncertain(load, sd):
            each = clipped_moments(gap, spread, *_POSITIVE)
            about = each.mean - (each.mean @ self.supply.probability)[:, None]
            result[rows] = (each.variance + about**2) @ self.supply.probability
        return result

    def _states_below(self, load: Floats) -> Integers:
        return np.searchsorted(self.supply.value, load - self._noise)

    def _uncertain(
        self, load: Floats, sd: Floats | None
    ) -> Iterator[tuple[Integers, Floats, Floats]]:
        """Blocks of the loads that have a spread: their rows, gaps to each state, and sd."""
        if sd is None:
            return
        uncertain = np.flatnonzero(sd > 0)
        size = max(_BLOCK_SIZE // len(self.supply.value), 1)
        for start in range(0, len(uncertain), size):
            rows = uncertain[start : start + size]
            yield rows, load[rows, None] - self.supply.value, sd[rows, None]

    @cached_property
    def _complement(self) -> Floats:
        return _running(self.supply.probability[::-1])[::-1]

    @cached_property
    def _first(self) -> Floats:
        return _running(self._probability[:-1] * np.diff(self._highest))

    @cached_property
    def _second(self) -> Floats:
        rise = np.diff(self._highest)
        return _running(rise * (2 * self._first[:-1] + self._probability[:-1] * rise))

    @property
    def _nbytes(self) -> int:
        return self.supply._nbytes + 5 * self._highest.nbytes


_POSITIVE = np.array(0.0)[()], np.array(np.inf)[()]


def _running(terms: Floats) -> Floats:
    sums = np.zeros(len(terms) + 1)
    np.cumsum(terms, out=sums[1:])
    return sums
