"""An area's supply, laid out to be subtracted from many strands at once."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gridrel.arrays import Floats, Integers
from gridrel.distributions import Series, split_on_grid
from gridrel.engines.radial._shifted_lattice import Ledger, ShiftedLattice
from gridrel.engines.screening import log_mean_exp

# Rough nanoseconds for one product in a matrix multiplication and in a convolution.
_MATRIX_COST, _CONVOLUTION_COST, _CALL_COST = 0.06, 0.16, 3000.0
_BLOCK = 256
CACHED_CELLS = 2**15


class Tail:
    """P(X >= value[k]) and E[max(X - value[k], 0)], summed from the top. Both end in a 0."""

    def __init__(self, value: Floats, probability: Floats) -> None:
        self.value, self.probability = value, probability
        self.at_least = np.append(np.cumsum(probability[::-1])[::-1], 0.0)
        beyond = np.diff(value) * self.at_least[1:-1]
        self.excess = np.append(np.cumsum(beyond[::-1])[::-1], [0.0, 0.0])

    @cached_property
    def below(self) -> Floats:
        """P(X < value[k]), and lastly 1."""
        return np.append(0.0, np.cumsum(self.probability))

    def first_above(self, threshold: Floats, noise: float) -> Integers:
        return np.searchsorted(self.value, threshold + noise, side="right")

    def above(self, threshold: Floats, noise: float) -> tuple[Floats, Floats]:
        """P(X > threshold) and E[max(X - threshold, 0)]."""
        first = self.first_above(threshold, noise)
        gap = self.value.take(first, mode="clip") - threshold
        return self.at_least[first], self.excess[first] + gap * self.at_least[first]


class Kernel:
    """Minus the supply: as its own `states`, and as `points`, one for each step of the lattice."""

    def __init__(self, supply: Series, lattice: ShiftedLattice) -> None:
        self.lattice = lattice
        self.states = Tail(0.0 - supply.value[::-1], supply.probability[::-1])
        self.length = (supply.value[-1] - supply.value[0]) / lattice.step + 1
        self._log_moments: Floats | None = None

    @property
    def is_sparse(self) -> bool:
        """Whether an atom is better added to each state than to each point."""
        states = len(self.states.value)
        if self.lattice.smooth:
            return states <= self.lattice.most_atoms
        return states == 1 or states * 50 < self.length

    @cached_property
    def points(self) -> Tail:
        step, lowest = self.lattice.step, self.states.value[0]
        if self.lattice.smooth:
            lowest = np.floor((lowest + self.lattice.noise) / step) * step
        position = np.maximum(self.states.value - lowest, 0.0) / step
        ticks, weights = np.rint(position).astype(np.int64), self.states.probability
        if self.lattice.smooth:
            ticks, (weights,) = split_on_grid(position, weights[None])
        dense = np.bincount(ticks, weights)
        return Tail(lowest + step * np.arange(len(dense)), dense)

    def log_moments(self, tilts: Floats) -> Floats:
        """log E[exp(-tilt × supply)], or a little more. A study's tilts never change."""
        if self._log_moments is None:
            value, probability = self.states.value, self.states.probability
            self._log_moments = np.array([log_mean_exp(t * value, probability) for t in tilts])
        return self._log_moments

    def tails(self, highest: int, lowest: int) -> Floats:
        """The weight from each point up and its moment about it, falling, and past either end."""
        points, point = self.points, np.arange(highest, lowest - 1, -1)
        excess = points.excess.take(point, mode="clip") - self.lattice.step * np.minimum(point, 0)
        return np.array([points.at_least.take(point, mode="clip"), excess])

    def beyond(self, weights: Floats, first: Integers) -> tuple[Floats, Floats]:
        """For each run plus this: the weight from point `first` up, and its moment about it."""
        width = weights.shape[1]
        inside = np.clip(first, 0, len(self.points.value) + width - 1)
        tails = self.tails(inside.max(), inside.min() - width + 1)
        mass, moment = (window_products(weights, row, inside.max() - inside) for row in tails)
        return mass, moment + mass * np.maximum(-first, 0) * self.lattice.step

    def beyond_pairs(
        self,
        one: Floats,
        other: Floats,
        left: Integers,
        right: Integers,
        first: Integers,
        ledger: Ledger,
    ) -> tuple[Floats, Floats]:
        """`beyond` for the sums of the runs `one[left]` and `other[right]`. `left` ascends."""
        rows, at, row = np.unique(left, return_index=True, return_inverse=True)
        highest = np.maximum.reduceat(first, at)
        lag = highest[row] - first
        width = int(lag.max()) + other.shape[1]
        ledger.allocate(len(rows), 3.0 * width)
        ledger.allocate(len(left), other.shape[1])
        # Column c of these tables is for the point c below the row's highest.
        weights = one[rows]
        at_least = self.window(weights, highest - width + 1, width, ledger)[:, ::-1].copy()
        excess = np.empty_like(at_least)
        at_least[:, 0], excess[:, 0] = self.beyond(weights, highest)
        np.cumsum(at_least, axis=1, out=at_least)
        np.multiply(at_least[:, :-1], self.lattice.step, out=excess[:, 1:])
        np.cumsum(excess, axis=1, out=excess)
        weights, start = other[right], row * width + lag
        mass = window_products(weights, at_least.ravel(), start)
        return mass, window_products(weights, excess.ravel(), start)

    def stretches(self, start: Integers, width: int) -> Floats:
        """The probabilities of `width` points from each start, with 0 beyond either end."""
        padded = np.concatenate([np.zeros(width), self.points.probability, np.zeros(width)])
        return sliding_window_view(padded, width)[np.clip(start + width, 0, len(padded) - width)]

    def window(self, weights: Floats, start: Integers, width: int, ledger: Ledger) -> Floats:
        """For each run plus this, `width` points from its own `start`."""
        rows, length = weights.shape
        if length == 1:
            result = self.stretches(start, width)
            result *= weights
            return result
        pmf = self.points.probability
        if start.min() < 0:
            pmf, start = np.append(np.zeros(width), pmf), start + width
        start = np.clip(start, 0, len(pmf) + length - 1)
        padded = np.concatenate([np.zeros(length - 1), pmf, np.zeros(width + length)])
        if min(len(pmf), length) < 64 or rows < 12 or 2 * len(pmf) < length:
            return _convolve_each(weights, pmf, padded, start, width, ledger)
        result = np.empty((rows, width))
        order = np.argsort(start, kind="stable")
        band = (start[order] - start[order[0]]) // max(width // 4, 64)
        for group in np.split(order, np.flatnonzero(np.diff(band)) + 1):
            result[group] = _convolve_together(weights[group], padded, start[group], width, ledger)
        return result


def window_products(weights: Floats, table: Floats, start: Integers) -> Floats:
    """Each row of `weights` times the stretch of `table` from its own start."""
    windows = sliding_window_view(table, weights.shape[1])
    products = np.empty(len(start))
    rows = max(CACHED_CELLS // weights.shape[1], 1)
    for at in range(0, len(start), rows):
        block = slice(at, at + rows)
        products[block] = np.vecdot(weights[block], windows[start[block]])
    return products


def convolution_cost(rows: int, first: int, second: int) -> float:
    return rows * (first * second * _CONVOLUTION_COST + 15.0 * (first + second) + _CALL_COST)


def _convolve_each(
    weights: Floats, pmf: Floats, padded: Floats, start: Integers, width: int, ledger: Ledger
) -> Floats:
    rows, length = weights.shape
    ledger.spend(convolution_cost(rows, length, min(len(pmf), width)))
    result = np.zeros((rows, width))
    for row, at in enumerate(start.tolist()):
        if len(pmf) < width:
            part = np.convolve(weights[row], pmf)[at : at + width]
            result[row, : len(part)] = part
        else:
            result[row] = np.convolve(padded[at : at + width + length - 1], weights[row], "valid")
    return result


def _convolve_together(
    weights: Floats, padded: Floats, start: Integers, width: int, ledger: Ledger
) -> Floats:
    """Runs with nearby starts share one Toeplitz matrix, which is used a band at a time."""
    rows, length = weights.shape
    lowest = int(start.min())
    span = int(start.max()) - lowest + width
    ledger.spend(rows * length * span * _MATRIX_COST)
    block = max(min(_BLOCK, length, 2**21 // (span + length)), 1)
    stretch = np.append(padded[lowest : lowest + span + length - 1], np.zeros(block))
    toeplitz = sliding_window_view(stretch, span + length)[:block].copy()
    falling = weights[:, ::-1].copy()
    total = np.zeros((rows, span))
    for at in range(0, length, block):
        band = falling[:, at : at + block]
        total += band @ toeplitz[: band.shape[1], at : at + span]
    return sliding_window_view(total, width, axis=1)[np.arange(rows), start - lowest]
