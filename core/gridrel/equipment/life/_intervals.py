"""The likelihood of records in which some failures are known only to lie within an interval."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Floats
from gridrel.equipment.life._families import Family
from gridrel.equipment.life._likelihood import SAME_PLACE, Likelihood, Maximum
from gridrel.errors import NoAnswerError

# Below this, a probability is about to underflow.
_TINY = 1e-290
# The signs of an interval's two ends in F(end) - F(start).
_SIGNS = np.array([[-1.0], [1.0]])


class _Terms(NamedTuple):
    """Each interval's log probability, and the density at its two ends as a share of that."""

    log_probability: Floats
    density: Floats


class IntervalLikelihood(Likelihood):
    """A failure came after its `start` and by its `place`. A start of -inf is left censoring."""

    def __init__(
        self,
        family: Family,
        place: Floats,
        failed: Floats,
        count: Floats,
        entry: Floats | None,
        start: Floats,
    ) -> None:
        super().__init__(family, place, failed, count, entry)
        if not (start > (-math.inf if entry is None else entry)).any():
            problem = (
                "there is no finite estimate, since every unit had failed by its first "
                "inspection; add the units that were found sound"
            )
            raise NoAnswerError("data", problem, code="no_finite_estimate")
        self.start, self.is_between = start, start < place
        self.weight = count[self.is_between]
        self.ends = np.array([start[self.is_between], place[self.is_between]])
        # An open start stands at the end, and its terms are then set apart.
        self.open = np.flatnonzero(self.ends[0] == -math.inf)
        self.ends[0, self.open] = self.ends[1, self.open]

    @property
    def densities(self) -> tuple[float, float]:
        place, count = self._failed
        return float(count.sum()), float(count @ place)

    @cached_property
    def _failed(self) -> tuple[Floats, Floats]:
        timed = self.failed & ~self.is_between
        return self.place[timed], self.count[timed]

    def _lowest(self) -> float:
        return float(min(self.ends.min(), self.place.min()))

    def __call__(self, location: float, spread: float) -> float:
        terms = self._terms(self.ends - location, spread)
        return super().__call__(location, spread) + float(self.weight @ terms.log_probability)

    def _slopes(self, location: float, spread: float) -> tuple[float, float]:
        first, second = super()._slopes(location, spread)
        u = self.ends - location
        density = self._terms(u, spread).density * _SIGNS
        slope, _ = self.family.density_slopes(u, spread)
        rise, bend = density.sum(axis=0), np.where(density, density * slope, 0.0).sum(axis=0)
        return first - float(self.weight @ rise), second + float(self.weight @ (bend - rise**2))

    def _terms(self, u: Floats, spread: float) -> _Terms:
        family = self.family
        log_survival = family.log_survival(u, spread)
        log_survival[0, self.open] = 0.0
        # Where both survivals are 0 the difference is NaN, and fmax makes it -inf.
        fall = np.fmax(np.minimum(log_survival[1] - log_survival[0], 0.0), -math.inf)
        log_share = np.log(-np.expm1(fall))
        log_probability = log_survival[0] + log_share
        log_density = family.log_hazard(u, spread) - log_share
        log_density[1] += fall
        if fall.max() > -_TINY:
            early = fall > -_TINY
            log_failure = family.log_failure(u, spread)
            log_failure[0, self.open] = -math.inf
            below, above = log_failure[:, early]
            log_probability[early] = above + np.log(-np.expm1(below - above))
            log_density[:, early] = family.log_density(u[:, early], spread) - log_probability[early]
        log_density[0, self.open] = -math.inf
        return _Terms(log_probability, np.exp(log_density))

    def _why_no_spread(self) -> str | None:
        if self.start.max() < self.place.min(where=self.failed, initial=0.0) + SAME_PLACE:
            return "every failure may have come at one age, which no unit is known to have outlived"
        return None

    def _maximum(self) -> Maximum:
        return (self.family.keeps_form and self._by_newton()) or super()._maximum()

    def _by_newton(self) -> Maximum | None:
        """Newton's method on both parameters at once, some fifty times as fast as the search.

        With each score written as slope × place - shift, the likelihood is concave in the two,
        but for late entries. None means that it did not settle, and leaves it to the search.
        """
        shift, slope = self._first_guess()
        last_height, step = -math.inf, (0.0, 0.0)
        for _ in range(40):
            height, by_shift, by_slope, curve = self._derivatives(shift, slope)
            shift_shift, cross, slope_slope = curve
            determinant = shift_shift * slope_slope - cross * cross
            is_peaked = shift_shift < 0 and 0 < determinant < math.inf
            if not (is_peaked and height >= last_height - 1e-9 * abs(height)):
                if last_height == -math.inf:
                    return None
                step = step[0] / 2, step[1] / 2
                shift, slope = shift - step[0], slope - step[1]
                continue
            last_height = height
            step = (
                (cross * by_slope - slope_slope * by_shift) / determinant,
                (cross * by_shift - shift_shift * by_slope) / determinant,
            )
            if step[1] < -slope / 2:
                step = step[0] * -slope / 2 / step[1], -slope / 2
            shift, slope = shift + step[0], slope + step[1]
            if abs(step[0]) < 1e-7 * (1 + abs(shift)) and abs(step[1]) < 1e-7 * slope:
                spread = -math.log(slope)
                variance = -shift_shift / (determinant * slope * slope)
                if not (spread < self.spread_limits[1] and variance < 1e8):
                    return None
                drift = (shift + slope * cross / shift_shift) / slope
                held = -1 / (shift_shift * slope * slope)
                return Maximum(shift / slope, spread, height, held, variance, drift)
        return None

    def _first_guess(self) -> tuple[float, float]:
        """From the mean and spread of the records, with each failure at its interval's middle."""
        middle = np.where(self.start > -math.inf, (self.start + self.place) / 2, self.place)
        size = float(self.count.sum())
        mean = float(self.count @ middle) / size
        width = max(math.sqrt(float(self.count @ (middle - mean) ** 2) / size), -mean / 10, 1e-6)
        share = (self.failures + 0.5) / (size + 1) * 0.6
        return mean / width - float(self.family.score_of(math.log1p(-share))), 1 / width

    def _derivatives(
        self, shift: float, slope: float
    ) -> tuple[float, float, float, tuple[float, float, float]]:
        """The log likelihood, its two first derivatives, and its three second ones."""
        family, ends = self.family, self.ends
        score = slope * ends - shift
        log_probability, density = self._terms(score, 0.0)
        density[0] *= -1
        # The slope of each term in its score, and that slope's own, in the order of `_powers`.
        rises, bends = [density.ravel()], [(density * family.density_slopes(score, 0.0)[0]).ravel()]
        height = self.weight @ log_probability
        place, count = self._failed
        if timed := float(count.sum()):
            score = slope * place - shift
            height += count @ family.log_density(score, 0.0) + timed * math.log(slope)
            gradient, curvature = family.density_slopes(score, 0.0)
            rises, bends = [*rises, gradient], [*bends, curvature]
        place, count = self._survived
        score = slope * place - shift
        height += count @ family.log_survival(score, 0.0)
        hazard = np.exp(family.log_hazard(score, 0.0))
        bends.append(-hazard * (hazard + family.density_slopes(score, 0.0)[0]))
        by_score, by_slope = (self._powers[:2] @ np.concatenate([*rises, -hazard])).tolist()
        plain, cross, square = (self._powers @ np.concatenate(bends)).tolist()
        # An interval's two ends stand within one logarithm, which adds the square of its slope.
        slopes = np.array([density, density * ends]).sum(axis=1)
        (less_plain, less_cross), (_, less_square) = ((slopes * self.weight) @ slopes.T).tolist()
        curve = plain - less_plain, less_cross - cross, square - less_square - timed / slope**2
        return float(height), -by_score, by_slope + timed / slope, curve

    @cached_property
    def _powers(self) -> Floats:
        """The weights of the ends, failures and survivors, times 1, the place and its square."""
        terms = *((end, self.weight) for end in self.ends), self._failed, self._survived
        place, weight = map(np.concatenate, zip(*terms, strict=True))
        return np.array([weight, weight * place, weight * place * place])
