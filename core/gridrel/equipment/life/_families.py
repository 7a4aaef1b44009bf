"""The life distributions, each as a location and a spread along one axis.

The axis is ln(time), or time itself for the normal. `u` is the distance along it from the
location, and `spread` is the log of the distribution's width there. A `score` is a probability on
the scale where its estimate is most nearly normal, as on probability paper.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from gridrel import special
from gridrel.arrays import Floats

Numbers = Floats | float

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def normal_hazard(z: Numbers) -> Floats:
    return math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))


class Family(ABC):
    """Densities and hazards are along the axis."""

    name: str
    is_logarithmic = True
    # shape = exp(spread × this), where there is a shape.
    shape_power = 0.0
    # Whether the spread only stretches the axis, leaving the distribution's form as it is.
    keeps_form = True

    @abstractmethod
    def log_density(self, u: Numbers, spread: float) -> Floats: ...

    @abstractmethod
    def log_hazard(self, u: Numbers, spread: float) -> Floats: ...

    @abstractmethod
    def density_slopes(self, u: Numbers, spread: float) -> tuple[Floats, Floats]:
        """The first two derivatives of `log_density` in u."""

    @abstractmethod
    def mean_offset(self, spread: float) -> float:
        """The u of the mean life."""

    def scale_offset(self, spread: float) -> float:
        """The u of the parameter that sets the scale."""
        return 0.0

    def log_survival(self, u: Numbers, spread: float) -> Floats:
        return self.log_survival_at(self.score(u, spread))

    def log_failure(self, u: Numbers, spread: float) -> Floats:
        """The log of the distribution function, finite far below where that underflows."""
        return special.log_ndtr(self.score(u, spread))

    def score(self, u: Numbers, spread: float) -> Floats:
        return np.multiply(u, math.exp(-spread))

    def offset(self, score: Numbers, spread: float) -> Floats:
        """The inverse of `score`."""
        return np.multiply(score, math.exp(spread))

    def log_survival_at(self, score: Numbers) -> Floats:
        return special.log_ndtr(-score)

    def score_of(self, log_survival: Numbers) -> Floats:
        return -special.ndtri_exp(log_survival)

    def spread_limits(self, extent: float) -> tuple[float, float]:
        """Beyond these, data that cover `extent` of the axis cannot tell spreads apart."""
        return -40.0, math.log(extent) + 5


class WeibullFamily(Family):
    """The location is ln(scale), and the spread is -ln(shape)."""

    name = "weibull"
    shape_power = -1.0

    def log_density(self, u: Numbers, spread: float) -> Floats:
        score = self.score(u, spread)
        return score - np.exp(score) - spread

    def log_hazard(self, u: Numbers, spread: float) -> Floats:
        return self.score(u, spread) - spread

    def density_slopes(self, u: Numbers, spread: float) -> tuple[Floats, Floats]:
        shape, hazard = math.exp(-spread), np.exp(self.score(u, spread))
        return shape * (1 - hazard), -shape * shape * hazard

    def mean_offset(self, spread: float) -> float:
        return math.lgamma(1 + math.exp(spread))

    def log_failure(self, u: Numbers, spread: float) -> Floats:
        score = self.score(u, spread)
        return np.where(score < -40, score, np.log(-np.expm1(-np.exp(score))))

    def log_survival_at(self, score: Numbers) -> Floats:
        return -np.exp(score)

    def score_of(self, log_survival: Numbers) -> Floats:
        return np.log(-log_survival)


class ExponentialFamily(WeibullFamily):
    """A Weibull whose spread is held at 0."""

    name = "exponential"
    shape_power = 0.0


class NormalFamily(Family):
    name = "normal"
    is_logarithmic = False

    def log_density(self, u: Numbers, spread: float) -> Floats:
        z = self.score(u, spread)
        return -z * z / 2 - (spread + _LOG_ROOT_TWO_PI)

    def log_hazard(self, u: Numbers, spread: float) -> Floats:
        return np.log(normal_hazard(self.score(u, spread))) - spread

    def density_slopes(self, u: Numbers, spread: float) -> tuple[Floats, Floats]:
        precision = math.exp(-2 * spread)
        return np.multiply(u, -precision), np.full_like(u, -precision)

    def mean_offset(self, spread: float) -> float:
        return 0.0


class LognormalFamily(NormalFamily):
    name = "lognormal"
    is_logarithmic = True

    def mean_offset(self, spread: float) -> float:
        return math.exp(2 * spread) / 2


class LogLogisticFamily(Family):
    """The location is ln(scale), which is the median, and the spread is -ln(shape)."""

    name = "loglogistic"
    shape_power = -1.0

    def log_density(self, u: Numbers, spread: float) -> Floats:
        return self.log_hazard(u, spread) + self.log_survival(u, spread)

    def log_hazard(self, u: Numbers, spread: float) -> Floats:
        return self.log_failure(u, spread) - spread

    def density_slopes(self, u: Numbers, spread: float) -> tuple[Floats, Floats]:
        shape, balance = math.exp(-spread), np.tanh(self.score(u, spread) / 2)
        return -shape * balance, shape * shape * (balance * balance - 1) / 2

    def mean_offset(self, spread: float) -> float:
        return -math.log(np.sinc(math.exp(spread))) if spread < 0 else math.inf

    def log_failure(self, u: Numbers, spread: float) -> Floats:
        return special.log_expit(self.score(u, spread))

    def log_survival_at(self, score: Numbers) -> Floats:
        return special.log_expit(-score)

    def score_of(self, log_survival: Numbers) -> Floats:
        return np.log(-np.expm1(log_survival)) - log_survival
