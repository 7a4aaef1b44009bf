"""Bounds on the chance that a part of a distribution can still lead to a deficit.

A value X at an area changes some result only if X, plus the imbalances of a connected set of
further areas, exceeds the ties into them. By Chernoff's bound, summed over all such sets, that
has a probability of at most E[exp(tilt × X)] times a factor, for any positive tilt. The outlook
is the logarithm of that factor, and of the case's share of the period.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from gridrel._numbers import Floats
from gridrel.network._corridors import TieStates
from gridrel.network._graph import Pair


def log_mean_exp(exponent: Floats, probability: Floats) -> Floats:
    """log E[exp(exponent)], where the last axis runs over the states."""
    top = exponent.max(axis=-1)
    return top + np.log(np.exp(np.maximum(exponent - top[..., None], -700.0)) @ probability)


class Outlooks:
    """`load` and `supply` are each area's log E[exp(tilt × load)] and that of minus its supply."""

    def __init__(
        self,
        edges: Sequence[Pair],
        neighbours: Sequence[Sequence[int]],
        ties: Mapping[Pair, TieStates],
        load: Mapping[int, Floats],
        supply: Mapping[int, Floats],
        tilts: Floats,
        share: Floats,
    ) -> None:
        """`edges` run from child to parent, the deepest first."""
        self._neighbours, self._load, self._supply = neighbours, load, supply
        self._share = np.log(share + 1e-300)[:, None]
        self._through: dict[Pair, Floats] = {}  # the sets that go on from the first to the second
        self._toward: dict[Pair, Floats] = {}  # those, and the set that stops at the tie
        for area, other in [edge[::-1] for edge in edges] + list(edges[::-1]):
            through = self._sets(other, [area]) + load[other]
            tie = ties[area, other]
            stopping = log_mean_exp(-np.outer(tilts, tie.inward), tie.probability)
            self._through[area, other] = through
            self._toward[area, other] = np.logaddexp(through, stopping)

    def before_load(self, area: int, counted: Collection[int]) -> Floats:
        """For a sum of what reaches `area` from the neighbours `counted`."""
        return self.after_load(area, counted) + self._load[area]

    def after_load(self, area: int, counted: Collection[int]) -> Floats:
        return self._sets(area, counted) + self._share

    def across(self, area: int, other: int, may_overflow: bool = False) -> Floats:
        """For what `area` passes to `other`."""
        return (self._toward if may_overflow else self._through)[area, other] + self._share

    def _sets(self, area: int, counted: Collection[int]) -> Floats:
        rest = (other for other in self._neighbours[area] if other not in counted)
        return sum((self._toward[area, other] for other in rest), self._supply[area])
