"""The gamma life distribution, with tails that stay finite in logs."""

import math

import numpy as np

from gridrel import special
from gridrel.arrays import Floats
from gridrel.equipment._interpolation import MANY_POINTS, Interpolation
from gridrel.equipment._roots import crossing
from gridrel.equipment.life._families import Family, Numbers

# Below this, scipy's incomplete gamma functions are about to underflow.
_TINY = 1e-290
# Beyond the larger, they lose accuracy in the lower tail.
_SHAPES = (1e-4, 1e6)


class GammaFamily(Family):
    """The location is ln(mean), which unlike the scale hardly moves with the shape."""

    name = "gamma"
    shape_power = -2.0
    keeps_form = False

    def log_density(self, u: Numbers, spread: float) -> Floats:
        shape = math.exp(-2 * spread)
        return _log_peak(shape) - shape * (np.expm1(u) - u)

    def log_hazard(self, u: Numbers, spread: float) -> Floats:
        shape, log_survival = math.exp(-2 * spread), self.log_survival(u, spread)
        log_hazard = np.asarray(self.log_density(u, spread) - log_survival)
        if (far := log_survival < math.log(_TINY)).any():
            log_hazard[far] = np.log(_far_hazard(shape, shape * np.exp(np.asarray(u)[far])))
        return log_hazard

    def density_slopes(self, u: Numbers, spread: float) -> tuple[Floats, Floats]:
        shape = math.exp(-2 * spread)
        return -shape * np.expm1(u), -shape * np.exp(u)

    def mean_offset(self, spread: float) -> float:
        return 0.0

    def scale_offset(self, spread: float) -> float:
        return 2 * spread

    def log_survival(self, u: Numbers, spread: float) -> Floats:
        if isinstance(u, np.ndarray) and u.size >= MANY_POINTS:
            aged = u[u != -math.inf]
            if len(aged) and 0 < np.ptp(aged) < math.inf:
                # The log of the cumulative hazard is near straight in both tails.
                found = Interpolation(aged).values(
                    lambda at: np.log(-self._log_survival(at, spread))
                )
                if found is not None:
                    log_survival = np.zeros(u.shape)
                    log_survival[u != -math.inf] = -np.exp(found)
                    return log_survival
        return self._log_survival(u, spread)

    def _log_survival(self, u: Numbers, spread: float) -> Floats:
        log_tail, is_upper = self._log_tail(u, spread)
        return np.where(is_upper, log_tail, np.log1p(-np.exp(log_tail)))

    def log_failure(self, u: Numbers, spread: float) -> Floats:
        log_tail, is_upper = self._log_tail(u, spread)
        return np.where(is_upper, np.log1p(-np.exp(log_tail)), log_tail)

    def score(self, u: Numbers, spread: float) -> Floats:
        log_tail, is_upper = self._log_tail(u, spread)
        return np.where(is_upper, -1, 1) * special.ndtri_exp(log_tail)

    def offset(self, score: Numbers, spread: float) -> Floats:
        shape, score = math.exp(-2 * spread), np.asarray(score)
        tail = special.ndtr(-abs(score))
        x = np.empty(score.shape)
        upper = score > 0
        x[upper] = special.gammainccinv(shape, tail[upper])
        x[~upper] = special.gammaincinv(shape, tail[~upper])
        # Near 0 the distribution function is x^shape / Γ(shape + 1).
        near_zero = (special.log_ndtr(score) + math.lgamma(shape + 1)) / shape
        offset = np.asarray(np.where(near_zero < -40, near_zero, np.log(x)) + 2 * spread)
        for at in np.flatnonzero((tail < _TINY) & (near_zero >= -40)):
            offset.flat[at] = self._far_offset(float(score.flat[at]), spread)
        return offset[()]

    def spread_limits(self, extent: float) -> tuple[float, float]:
        return -math.log(_SHAPES[1]) / 2, -math.log(_SHAPES[0]) / 2

    def _far_offset(self, score: float, spread: float) -> float:
        side = math.copysign(1, score)
        return crossing(lambda u: side * float(score - self.score(u, spread)), 0.0, 1.0, side * 700)

    def _log_tail(self, u: Numbers, spread: float) -> tuple[Floats, Floats]:
        """The log of the probability beyond u, away from the mean, and whether u is above it."""
        shape, u = math.exp(-2 * spread), np.asarray(u)
        x, upper = np.asarray(shape * np.exp(u)), u > 0
        tail = np.empty(u.shape)
        tail[upper] = special.gammaincc(shape, x[upper])
        tail[~upper] = special.gammainc(shape, x[~upper])
        log_tail = np.asarray(np.log(tail))
        if (far := upper & (tail < _TINY)).any():
            hazard = _far_hazard(shape, np.minimum(x[far], 1e300))
            log_tail[far] = self.log_density(u[far], spread) - np.log(hazard)
        if (near := ~upper & (np.minimum(tail, x) < _TINY)).any():
            series = special.hyp1f1(1, shape + 1, x[near]) / shape
            log_tail[near] = self.log_density(u[near], spread) + np.log(series)
        return log_tail, upper


def _log_peak(shape: float) -> float:
    """shape × ln(shape) - shape - ln Γ(shape), by Stirling's series where those cancel."""
    if shape < 50:
        return shape * math.log(shape) - shape - math.lgamma(shape)
    correction = (1 / 12 - (1 / 360 - 1 / (1260 * shape**2)) / shape**2) / shape
    return math.log(shape / (2 * math.pi)) / 2 - correction


def _far_hazard(shape: float, x: Floats) -> Floats:
    """x^shape exp(-x) / Γ(shape, x), by Legendre's continued fraction, for x far above the mean."""
    rest = np.zeros_like(x)
    for depth in range(12, 0, -1):
        rest = depth * (depth - shape) / (x + 2 * depth + 1 - shape - rest)
    return x + 1 - shape - rest
