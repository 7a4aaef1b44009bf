"""A quantity known by its mean and variance in each case, and taken to be normal."""

from __future__ import annotations

from dataclasses import dataclass
from types import EllipsisType

import numpy as np

from gridrel import special
from gridrel.arrays import Chosen, Floats
from gridrel.distributions import clipped_moments, truncated_moments

# MW that may be only the rounding of a sum.
NOISE_MW = 1e-9


@dataclass(frozen=True, eq=False)
class AsNormal:
    """Sums and differences are of independent terms."""

    mean: Floats
    variance: Floats

    @property
    def sd(self) -> Floats:
        # A spread within the rounding of the mean is none, and would overflow what it divides.
        return np.sqrt(np.where(self.variance > NOISE_MW**2, self.variance, 0.0))

    def __add__(self, other: AsNormal) -> AsNormal:
        return AsNormal(self.mean + other.mean, self.variance + other.variance)

    def __neg__(self) -> AsNormal:
        return AsNormal(-self.mean, self.variance)

    def __getitem__(
        self, index: Chosen | int | tuple[Chosen | int | EllipsisType | None, ...]
    ) -> AsNormal:
        return AsNormal(self.mean[index], self.variance[index])

    def without(self, part: AsNormal) -> AsNormal:
        return AsNormal(self.mean - part.mean, np.maximum(self.variance - part.variance, 0.0))

    def clip(self, lower: Floats | float, upper: Floats | float) -> AsNormal:
        moments = clipped_moments(*np.broadcast_arrays(self.mean, self.sd, lower, upper))
        return AsNormal(moments.mean, moments.variance)

    def truncate(self, lower: Floats | float, upper: Floats | float) -> AsNormal:
        moments = truncated_moments(*np.broadcast_arrays(self.mean, self.sd, lower, upper))
        return AsNormal(moments.mean, moments.variance)

    def above(self, bound: Floats | float) -> Floats:
        """The probability of a value above `bound`."""
        sd, gap = self.sd, self.mean - bound
        return np.where(sd > 0, special.ndtr(gap / np.where(sd > 0, sd, 1.0)), gap > NOISE_MW)

    def between(self, lower: Floats | float, upper: Floats | float) -> Floats:
        """Φ(β) − Φ(α): the share of a small change that passes a clip."""
        return self.above(lower) - self.above(upper)

    def excess(self, bound: Floats | float = 0.0) -> Floats:
        """The probability of passing `bound`, and the mean amount by which."""
        probability = self.above(bound)
        mean = AsNormal(self.mean - bound, self.variance).clip(0.0, np.inf).mean
        return np.array([probability, np.where(probability > 0, mean, 0.0)])


def stacked(normals: list[AsNormal]) -> AsNormal:
    return AsNormal(
        np.array([normal.mean for normal in normals]),
        np.array([normal.variance for normal in normals]),
    )
