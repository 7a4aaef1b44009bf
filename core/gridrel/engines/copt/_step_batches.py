"""The deficits of a few load levels, each against the supply of its own step."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from gridrel import special
from gridrel.arrays import Floats, Integers
from gridrel.distributions import Series
from gridrel.engines.copt import _load_uncertainty as normal
from gridrel.engines.copt._blocks import Block, Layout
from gridrel.engines.copt._shortfall import Shortfall
from gridrel.engines.copt._unit_convolution import States

# Stands for a rating of 0, which cannot be divided by.
_LEAST_RATING = 1e-15
# Of more than a few joint states, those are left out that add under this share of a result.
_FEW_STATES, _NEGLIGIBLE = 32, 1e-8

_Quantity = Callable[[Floats, Floats | None], Floats]


class RatedStates:
    """A block's states in the steps of a batch. `rating` and `probability` have a row a level."""

    def __init__(self, block: Block, steps: Integers) -> None:
        distinct, self.step = np.unique(steps, return_inverse=True)
        self.states: States = block.states(distinct)
        self.varies = block.varies
        self.rating = np.ones((1, 1))
        if block.rating is not None:
            self.rating = np.maximum(block.rating[steps, None], _LEAST_RATING)

    @property
    def probability(self) -> Floats:
        probability = self.states.probability
        return probability if len(probability) == 1 else probability[self.step]


class Batch:
    """It is asked like a table, with one load for each of its `steps`.

    Loads within `noise` MW of the supply are met.
    """

    def __init__(self, layout: Layout, steps: Integers, noise: float) -> None:
        self.listed = [RatedStates(block, steps) for block in layout.listed]
        self.looked_up = layout.looked_up and RatedStates(layout.looked_up, steps)
        self._noise = noise
        self._table = self.looked_up.states.shortfall if self.looked_up else _NO_SUPPLY
        self._rating = self.looked_up.rating if self.looked_up else np.ones((1, 1))
        blocks = [block.states for block in (*self.listed, self.looked_up) if block]
        self.grid_step = max(states.grid_step for states in blocks)
        self.nbytes = sum(states.probability.nbytes + states.value.nbytes for states in blocks)
        self.nbytes += self.looked_up.states.nbytes if self.looked_up else 0

    def probability(self, load: Floats, sd: Floats | None = None) -> Floats:
        return self._expected(self._table.probability, load, sd)

    def mean(self, load: Floats, sd: Floats | None = None) -> Floats:
        return self._expected(self._table.mean, load, sd) * self._rating[:, 0]

    def variance(self, load: Floats, sd: Floats | None = None) -> Floats:
        left, probability = self.left_to_meet(load), joint_probability(self.listed)
        mean = self._looked_up(self._table.mean, left, sd) * self._rating
        within = self._looked_up(self._table.variance, left, sd) * self._rating**2
        apart = mean - np.vecdot(mean, probability)[:, None]
        return np.vecdot(within + apart**2, probability)

    def left_to_meet(self, load: Floats) -> Floats:
        """Loads by joint states of the listed blocks: the rest, in the looked-up table's MW."""
        left = (load[:, None] - self._noise) / self._rating
        # From the last, so that numpy's inner loop is the long one.
        for block in reversed(self.listed):
            output = block.rating / self._rating * block.states.value
            left = (left[:, None, :] - output[:, :, None]).reshape(len(load), -1)
        return left

    def probability_left(self, left: Floats, sd: Floats | None) -> Floats:
        return self._looked_up(self._table.probability, left, sd)

    def _expected(self, quantity: _Quantity, load: Floats, sd: Floats | None) -> Floats:
        left, probability = self.left_to_meet(load), joint_probability(self.listed)
        if len(probability) == 1 and left.shape[1] > _FEW_STATES:
            # The first state gives least and the last most, so the others' results lie between.
            worst, best = self._looked_up(quantity, left[:, [0, -1]], sd).T
            ratio = (best[worst > 0] / worst[worst > 0]).min(initial=1.0)
            matters = np.flatnonzero(probability[0] >= _NEGLIGIBLE * ratio / left.shape[1])
            left, probability = left.take(matters, axis=1), probability[:, matters]
        return np.vecdot(self._looked_up(quantity, left, sd), probability)

    def _looked_up(self, quantity: _Quantity, left: Floats, sd: Floats | None) -> Floats:
        spread = None if sd is None else (sd / self._rating[:, 0]).repeat(left.shape[1])
        return quantity(left.ravel(), spread).reshape(left.shape)


def joint_probability(blocks: Sequence[RatedStates]) -> Floats:
    """Of each combination of the blocks' states; the last block's change fastest."""
    joint = blocks[0].probability if blocks else np.ones((1, 1))
    for block in blocks[1:]:
        pairs = joint[:, :, None] * block.probability[:, None, :]
        joint = pairs.reshape(len(pairs), -1)
    return joint


class _NoSupply(Shortfall):
    """The deficit is the load itself, which needs no look-up."""

    def probability(self, load: Floats, sd: Floats | None = None) -> Floats:
        return (load > 0) * 1.0 if sd is None else special.ndtr(normal.deviations(load, sd))

    def mean(self, load: Floats, sd: Floats | None = None) -> Floats:
        mean = np.maximum(load, 0.0)
        return mean if sd is None else mean + normal.added_mean(normal.deviations(load, sd), sd)


_NO_SUPPLY = _NoSupply(Series.constant(0.0))
