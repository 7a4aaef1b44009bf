"""Lifetime models in the records' own unit of time: what every plan and check is computed from."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks, special
from gridrel.arrays import Floats
from gridrel.equipment.life._families import Family, Numbers, normal_hazard
from gridrel.equipment.life._gamma import GammaFamily


class LifetimeModel(ABC):
    """Call these with numpy's warnings off: an age of 0 has an infinite log."""

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def log_survival(self, age: Floats) -> Floats: ...

    @abstractmethod
    def age_at(self, log_survival: Floats) -> Floats:
        """The inverse of `log_survival`."""

    @abstractmethod
    def hazard(self, age: Floats) -> Floats: ...

    @abstractmethod
    def mean_remaining(self, age: Floats) -> Floats: ...

    def score(self, age: Floats) -> Floats:
        """The height on probability paper, which is Weibull's unless the model has its own."""
        return np.log(-self.log_survival(age))

    def failed_within(self, age: Floats, span: Numbers) -> Floats:
        """The chance that a unit which has lasted until `age` fails within `span` more."""
        return _failed(self.log_survival(age + span) - self.log_survival(age))

    def failed_within_each(self, age: Floats, spans: Floats) -> Iterator[Floats]:
        """The same, one span at a time, so that a large fleet takes little memory."""
        now = self.log_survival(age)
        return (_failed(self.log_survival(age + span) - now) for span in spans)


def _failed(fall: Floats) -> Floats:
    # Past where even the log of the survival is -inf, the fall is NaN: the unit fails at once.
    return abs(np.expm1(np.fmax(np.minimum(fall, 0.0), -math.inf)))


@dataclass(frozen=True)
class LocationScale(LifetimeModel):
    """A distribution along ln(age), or along the age itself for the normal."""

    family: Family
    location: float
    spread: float

    @cached_property
    def mean(self) -> float:
        with np.errstate(over="ignore"):
            return float(self._age(self.family.mean_offset(self.spread)))

    def log_survival(self, age: Floats) -> Floats:
        return self.family.log_survival(self._distance(age), self.spread)

    def score(self, age: Floats) -> Floats:
        return self.family.score(self._distance(age), self.spread)

    def age_at(self, log_survival: Floats) -> Floats:
        return self._age(self.family.offset(self.family.score_of(log_survival), self.spread))

    def hazard(self, age: Floats) -> Floats:
        along_axis = np.exp(self.family.log_hazard(self._distance(age), self.spread))
        return along_axis / age if self.family.is_logarithmic else along_axis

    def mean_remaining(self, age: Floats) -> Floats:
        """In closed form, through hazards, which stay finite where the survival underflows."""
        name, u, width = self.family.name, self._distance(age), math.exp(self.spread)
        z = u / width
        if name == "normal":
            return width * (normal_hazard(z) - z)
        if name == "lognormal":
            log_gain = special.log_ndtr(width - z) - special.log_ndtr(-z)
            remaining = age * np.expm1(width * width / 2 - u + log_gain)
        elif name == "gamma":
            remaining = self.mean - age + self.mean * width * width * age * self.hazard(age)
        elif name == "loglogistic":
            survival = special.expit(-z)
            remaining = self.mean * special.betainc(1 - width, width, survival) / survival
        else:
            # An incomplete gamma function of the cumulative hazard, with shape 1/shape.
            log_hazard = GammaFamily().log_hazard(z - self.spread, -self.spread / 2)
            remaining = np.exp(np.log(age) + self.spread - log_hazard)
        return np.where(age > 0, remaining, self.mean)

    def _distance(self, age: Floats) -> Floats:
        return (np.log(age) if self.family.is_logarithmic else age) - self.location

    def _age(self, distance: Numbers) -> Floats:
        place = np.add(distance, self.location)
        return np.exp(place) if self.family.is_logarithmic else place


class Distribution:
    """scipy's three functions, for whatever has a lifetime model."""

    def _lifetime_model(self) -> LifetimeModel:
        raise NotImplementedError

    def sf(self, time: ArrayLike) -> Floats:
        """The share of new units that last to each time."""
        return np.exp(self._log_sf(time))

    def cdf(self, time: ArrayLike) -> Floats:
        """The share of new units that have failed by each time."""
        return 0.0 - np.expm1(self._log_sf(time))

    def ppf(self, share: ArrayLike) -> Floats:
        """The time by which each share of new units has failed."""
        with np.errstate(all="ignore"):
            return self._lifetime_model().age_at(np.log1p(-checks.fraction(share, "share")))[()]

    def _log_sf(self, time: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return self._lifetime_model().log_survival(checks.non_negative(time, "time"))
