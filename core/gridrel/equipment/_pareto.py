"""A generalised Pareto tail above the least of the largest values, by maximum likelihood.

Given that threshold, the excesses over it are a Pareto sample, and the share of the population
beyond it has a likelihood of its own. Excesses are measured in units of the largest.

For a fixed ratio of shape to scale, ln(1 + ratio × excess) / ratio is exponential with mean
`scale`. That leaves searches in one dimension, made on grids since there may be two peaks.
"""

import math
from collections.abc import Callable

import numpy as np

from gridrel import special
from gridrel.arrays import Floats
from gridrel.equipment._bounded_estimate import Estimate, estimate
from gridrel.equipment._roots import Curve, crossing
from gridrel.errors import NoAnswerError

# Below this shape, likelihood bounds do not hold: ten values would often "prove" a probability
# of 0. Below -1 there is not even a maximum.
_MIN_SHAPE = -0.5
_MAX_SHAPE = 100.0
# The log of the least probability that is told from 0.
_LEAST = -700.0


class ParetoTail:
    def __init__(self, kept: Floats, sample_size: float, confidence: float) -> None:
        self.threshold, self.unit = float(kept[0]), float(kept[-1] - kept[0])
        excess = (kept - self.threshold) / self.unit
        # A tie with the threshold would let the likelihood grow without end as the scale shrinks.
        self.excess = excess[excess > 1e-12]
        self.size = len(self.excess)
        if self.size < 3:
            problem = "gpd needs three values above the least that is kept; keep more"
            raise NoAnswerError("largest", problem, code="too_few_values")
        self.above, self.below = self.size + 1, sample_size - self.size - 1
        self.log_share = math.log(self.above / sample_size)
        self.drop = float(special.chdtri(1, 1 - confidence)) / 2
        place, self.height = _grid_peak(lambda at: self._best(at)[2], -4.5, 4.5)
        self.shape, self.scale, _ = (float(found[0]) for found in self._best(np.array([place])))

    def probability(self, limit: Floats | float) -> Floats:
        reach = (limit - self.threshold) / (self.unit * self.scale)
        growth = np.maximum(self.shape * reach, -1)
        return np.exp(self.log_share - (np.log1p(growth) / self.shape if self.shape else reach))

    def estimates(self, limit: float) -> dict[str, Estimate]:
        shapes = self._ends(self._at_shape, self.shape, _MIN_SHAPE, _MAX_SHAPE)
        scales = np.exp(self._ends(self._at_scale, math.log(self.scale), -50.0, 50.0))
        end = self.threshold - self.unit * self.scale / self.shape if self.shape < 0 else None
        return {
            "threshold": Estimate(self.threshold),
            "shape": estimate(self.shape, max(shapes[0], min(self.shape, _MIN_SHAPE)), shapes[1]),
            "scale": estimate(self.scale * self.unit, *scales * self.unit),
            "upper_end": Estimate(end),
            "probability": self._probability_estimate(limit),
        }

    def _probability_estimate(self, limit: float) -> Estimate:
        value, reach = (
            float(self.probability(limit)),
            max((limit - self.threshold) / self.unit, 1e-9),
        )
        start = max(float(np.log(value)), _LEAST)
        ends = self._ends(lambda log_p: self._at_probability(log_p, reach), start, _LEAST, 0.0)
        lower, upper = (math.exp(min(end, 0.0)) if end > _LEAST else 0.0 for end in ends)
        return Estimate(value, min(lower, value), max(upper, value))

    def _ends(self, profile: Curve, start: float, low: float, high: float) -> list[float]:
        def room(value: float) -> float:
            return profile(value) - self.height + self.drop

        return [crossing(room, start, 1.0, end) for end in (low, high)]

    def _straightened(self, place: Floats, reach: float) -> tuple[Floats, Floats]:
        """The ratio at which ln(1 + ratio × reach) = sinh(place), and Σ straightened excesses."""
        ratio = np.expm1(np.sinh(np.where(place == 0, 1e-100, place))) / reach
        return ratio, np.log1p(np.outer(ratio, self.excess)).sum(axis=1) / ratio

    def _best(self, place: Floats) -> tuple[Floats, Floats, Floats]:
        """The best shape and scale for each ratio, and their log likelihood."""
        ratio, total = self._straightened(place, 1.0)
        rate = np.maximum(self.size / total, ratio / _MIN_SHAPE)
        return ratio / rate, 1 / rate, self.size * np.log(rate) - (rate + ratio) * total

    def _log_likelihood(self, shape: Floats | float, scale: Floats | float) -> Floats:
        shape = np.where(shape == 0, 1e-100, shape)
        growth = np.outer(shape / scale, self.excess)
        total = special.xlog1py(np.reshape(1 + 1 / shape, (-1, 1)), growth).sum(axis=1)
        return np.where(growth.min(axis=1) >= -1, -self.size * np.log(scale) - total, -math.inf)

    def _at_shape(self, shape: float) -> float:
        least = math.log(max(-shape, 1e-22))
        return _grid_peak(lambda at: self._log_likelihood(shape, np.exp(at)), least, 5.0)[1]

    def _at_scale(self, log_scale: float) -> float:
        scale = math.exp(log_scale)
        least = max(-scale, _MIN_SHAPE)
        return _grid_peak(lambda at: self._log_likelihood(at, scale), least, _MAX_SHAPE)[1]

    def _at_probability(self, log_p: float, reach: float) -> float:
        def height(place: Floats) -> Floats:
            ratio, total = self._straightened(place, max(reach, 1.0))
            length = (np.sinh(place) if reach >= 1 else np.log1p(ratio * reach)) / ratio
            # ln(share) = ln p + rate × length, and the likelihood is concave in it.
            low = log_p + np.maximum(ratio / _MIN_SHAPE, 0) * length
            share = self._best_log_share(log_p, total / length, low)
            rate = (share - log_p) / length
            excesses = self.size * np.log(rate) - (rate + ratio) * total
            gain = self._share_height(share) - self._share_height(self.log_share)
            return np.where(low <= 0, excesses + gain, -math.inf)

        return _grid_peak(height, -7.5, 6.0)[1]

    def _best_log_share(self, log_p: float, load: Floats, low: Floats) -> Floats:
        high = np.zeros_like(low)
        for _ in range(45):
            share = (low + high) / 2
            rises = self.size / (share - log_p) + self.above > load + self.below / np.expm1(-share)
            low, high = np.where(rises, share, low), np.where(rises, high, share)
        return (low + high) / 2

    def _share_height(self, log_share: Floats | float) -> Floats:
        return self.above * log_share + special.xlog1py(self.below, -np.exp(log_share))


def _grid_peak(heights: Callable[[Floats], Floats], low: float, high: float) -> tuple[float, float]:
    """The highest point of a grid, which is drawn in around it again and again."""
    for _ in range(5):
        grid = np.linspace(low, high, 100)
        found = np.fmax(heights(grid), -math.inf)
        best = int(found.argmax())
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return float(grid[best]), float(found[best])
