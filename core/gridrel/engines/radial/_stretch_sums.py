"""An area's deficit when stretches of other areas' imbalances are added to it.

A stretch is the lattice points from one cut up to the next, and each case has cuts of its own.
The results are the probability and the mean of a deficit, weighted by the stretches.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gridrel.arrays import Floats, Integers
from gridrel.engines.radial._kernel import CACHED_CELLS, Kernel

_BLOCK = 32


class Shifted(NamedTuple):
    """An area's imbalance in each of some cases: its load, less its supply."""

    kernel: Kernel
    load: Floats

    @property
    def lowest(self) -> Floats:
        return self.load + self.kernel.points.value[0]

    def plus(self, megawatts: Floats | float) -> Shifted:
        return Shifted(self.kernel, self.load + megawatts)

    def above(self, bound: float) -> Floats:
        return np.array(self.kernel.states.above(bound - self.load, self.kernel.lattice.noise))

    def first_above(self, bound: float) -> Integers:
        """The number of the first point above `bound`, which may lie beyond either end."""
        step, noise = self.kernel.lattice[:2]
        return np.floor((bound + noise - self.lowest) / step).clip(-1e18, 1e18).astype(np.int64) + 1


class Tails(NamedTuple):
    """With n steps added, a case's probability and excess are at `start` + n in `table`."""

    table: Floats
    start: Integers
    gap: Floats  # from 0 up to the point that the excess is taken from

    @staticmethod
    def of(area: Shifted, fewest: Integers, most: int) -> Tails:
        """For each case's `fewest` steps, and up to `most` more."""
        points, step = area.kernel.points, area.kernel.lattice.step
        first = (area.first_above(0.0) - fewest).clip(0, len(points.value) + most)
        table = area.kernel.tails(first.max(), first.min() - most)
        gap = np.maximum(area.lowest + (first + fewest) * step, 0.0)
        return Tails(table, first.max() - first - fewest, gap)

    def about_zero(self, sums: Floats) -> Floats:
        sums[..., 1, :] += self.gap * sums[..., 0, :]
        return sums


def over_stretch(area: Shifted, other: Shifted, cuts: Integers) -> Floats:
    """Stretches by 2 by cases."""
    widest = int(np.diff(cuts, axis=0).max())
    tails = Tails.of(area.plus(other.lowest), cuts[0], len(cuts) * widest)
    weights = np.append(other.kernel.points.probability, np.zeros(widest))
    sums = [
        _products(weights, start, end, tails.table, tails.start + start)
        for start, end in pairwise(cuts)
    ]
    return tails.about_zero(np.array(sums))


def over_two_stretches(
    area: Shifted, one: Shifted, cuts: Integers, other: Shifted, other_cuts: Integers
) -> Floats:
    """The stretches of `one`, by those of `other`, by 2 by cases.

    All cases share the running sums over the points of `other`, and a stretch is the difference
    of two. That loses no digit that matters, since it takes away only lower points, whose
    deficits are less than those that the caller counts for them at the lowest cut.
    """
    widest, cases = int(np.diff(cuts, axis=0).max()), len(area.load)
    lowest = int(other_cuts.min())
    blocks = (int(other_cuts.max()) - lowest) // _BLOCK + 1
    reach = len(cuts) * widest
    shifted = area.plus(one.lowest + other.lowest)
    tails = Tails.of(shifted, cuts[0] + lowest, reach + (blocks + 1) * _BLOCK)
    sums = np.zeros((len(cuts) - 1, 2, other_cuts.size))
    if widest == 0 or (other_cuts[0] == other_cuts[-1]).all():
        return np.zeros((len(cuts) - 1, len(other_cuts) - 1, 2, cases))
    weights = np.append(one.kernel.points.probability, np.zeros(widest))
    padded = np.append(other.kernel.points.probability[lowest:], np.zeros(_BLOCK))
    by_block = padded[: blocks * _BLOCK].reshape(blocks, _BLOCK)
    # Row d is the table with d more steps added, so that a block is one matrix product.
    stepped = sliding_window_view(tails.table, tails.table.shape[1] - _BLOCK + 1, axis=1).copy()
    place = tails.start + lowest + cuts[:-1]
    running = np.zeros((2, int(place.max()) + widest))
    block, within = np.divmod(other_cuts.ravel() - lowest, _BLOCK)
    order = np.argsort(block, kind="stable")
    members = np.split(order, np.searchsorted(block[order], np.arange(1, blocks)))
    for number, (chance, asked) in enumerate(zip(by_block, members, strict=True)):
        here = stepped[:, :, number * _BLOCK :]
        if len(asked):
            case = asked % cases
            counts, row = np.unique(within[asked], return_inverse=True)
            first, end = int(place[:, case].min()), int(place[:, case].max()) + widest
            table = (chance * (np.arange(_BLOCK) < counts[:, None])) @ here[:, :, first:end]
            table += running[:, None, first:end]
            at = place[:, case] + (row * (end - first) - first)
            for stretch, (start, stop) in enumerate(pairwise(cuts[:, case])):
                found = _products(weights, start, stop, table.reshape(2, -1), at[stretch])
                sums[stretch][:, asked] = found
        running += chance @ here[:, :, : running.shape[1]]
    by_cut = sums.reshape(len(sums), 2, len(other_cuts), cases).swapaxes(1, 2)
    return tails.about_zero(np.maximum(np.diff(by_cut, axis=1), 0.0))


def _products(
    weights: Floats, start: Integers, end: Integers, table: Floats, at: Integers
) -> Floats:
    """Each case's weights from `start` to `end`, times each row of the table from `at`."""
    products = np.zeros((len(table), len(start)))
    length = end - start
    live = np.flatnonzero(length)
    if not len(live):
        return products
    width, least = int(length.max()), int(length[live].min())
    own, facing = sliding_window_view(weights, width), sliding_window_view(table, width, axis=1)
    size = max(CACHED_CELLS // width, 1)
    for first in range(0, len(live), size):
        rows = live[first : first + size]
        stretch = own[start[rows]]
        if least < width:
            shortest = int(length[rows].min())
            stretch[:, shortest:] *= np.arange(shortest, width) < length[rows, None]
        for product, windows in zip(products, facing, strict=True):
            product[rows] = np.vecdot(stretch, windows[at[rows]])
    return products
