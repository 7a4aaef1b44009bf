"""Two-sided confidence bounds on a fit's spread, on places along its axis, and on scores."""

import math
from collections.abc import Callable

import numpy as np

from gridrel import special
from gridrel.arrays import Floats
from gridrel.equipment._roots import crossing, peak
from gridrel.equipment.life._families import Numbers
from gridrel.equipment.life._likelihood import Likelihood, Maximum

Pair = tuple[Numbers, Numbers]
# How far a quantity lies from the location, for a given spread.
Offset = Callable[[float], Numbers]
# The location at which a quantity has a given value, for a given spread.
Locator = Callable[[float, float], Numbers]

_STEP = 1e-5


class WaldBounds:
    """The estimate ± z standard errors, from the curvature of the likelihood at its peak."""

    def __init__(self, likelihood: Likelihood, best: Maximum, confidence: float) -> None:
        self.likelihood, self.family, self.best = likelihood, likelihood.family, best
        self.tail = (1 - confidence) / 2
        self.z = -float(special.ndtri(self.tail))

    def spread(self) -> Pair:
        margin = self.z * math.sqrt(self.best.spread_variance)
        return self.best.spread - margin, self.best.spread + margin

    def place(self, offset: Offset) -> Pair:
        """On location + offset(spread)."""
        best = self.best
        slope = (offset(best.spread + _STEP) - offset(best.spread - _STEP)) / (2 * _STEP)
        slope += best.drift
        margin = self.z * (best.location_variance + slope * slope * best.spread_variance) ** 0.5
        centre = best.location + offset(best.spread)
        return centre - margin, centre + margin

    def quantiles(self, scores: Numbers) -> Pair:
        """On the places that have these scores."""
        return self.place(lambda spread: self.family.offset(scores, spread))

    def scores(self, places: Floats) -> Pair:
        best, score = self.best, self.family.score
        u, nudge = places - best.location, _STEP * math.exp(best.spread)
        by_u = (score(u + nudge, best.spread) - score(u - nudge, best.spread)) / (2 * nudge)
        by_spread = (score(u, best.spread + _STEP) - score(u, best.spread - _STEP)) / (2 * _STEP)
        margin = self.z * np.hypot(
            by_u * math.sqrt(best.location_variance),
            (by_spread - by_u * best.drift) * math.sqrt(best.spread_variance),
        )
        centre = score(u, best.spread)
        return centre - margin, centre + margin


class ProfileBounds(WaldBounds):
    """The values whose best likelihood is within z²/2 of the peak. Infinite where none ends."""

    def spread(self) -> Pair:
        best = self.best
        step = self.z * math.sqrt(best.spread_variance)

        def room(spread: float) -> float:
            return self._room(self.likelihood.at_spread(spread, best.location).height)

        low, high = self.likelihood.spread_limits
        return crossing(room, best.spread, step, low), crossing(room, best.spread, step, high)

    def place(self, offset: Offset) -> Pair:
        return self._ends(lambda value, spread: value - offset(spread), *super().place(offset))

    def quantiles(self, scores: Numbers) -> Pair:
        def one(score: float) -> Pair:
            return self.place(lambda spread: self.family.offset(score, spread))

        return np.vectorize(one, otypes="dd")(scores)

    def scores(self, places: Floats) -> Pair:
        def one(place: float, low: float, high: float) -> Pair:
            offset = self.family.offset
            return self._ends(lambda score, spread: place - offset(score, spread), low, high)

        return np.vectorize(one, otypes="dd")(places, *super().scores(places))

    def _room(self, height: float) -> float:
        # The root of the deviance is nearly linear in the quantity, so few steps find its end.
        return self.z - math.sqrt(2 * max(self.best.height - height, 0))

    def _ends(self, location: Locator, low: Numbers, high: Numbers) -> Pair:
        """Search from Wald's bounds."""
        low, high = float(low), float(high)
        if not 0 < high - low < math.inf:
            return low, high
        centre, step = (low + high) / 2, (high - low) / 2
        return self._end(location, centre, -step), self._end(location, centre, step)

    def _end(self, location: Locator, centre: float, step: float) -> float:
        spread, stride = self.best.spread, min(math.sqrt(self.best.spread_variance), 1.0)
        limits = self.likelihood.spread_limits

        def room(value: float) -> float:
            nonlocal spread

            def height(at: float) -> float:
                return self.likelihood(float(location(value, at)), at)

            if not stride:
                return self._room(height(spread))
            found, top = peak(height, spread, stride, *limits)
            if self._room(top) > -self.z:
                spread = found
            return self._room(top)

        end = crossing(room, centre, abs(step), centre + 1e9 * step)
        # An end that only the limit on the spread has set is no end.
        return math.copysign(math.inf, step) if stride and spread > limits[1] - 1e-3 else end


class ExactBounds(WaldBounds):
    """For a complete normal sample: chi-square for the sd, and Student's t for the rest."""

    # Beyond this the noncentral t is slow to compute, and Wald's bounds are close to it.
    _MAX_NONCENTRALITY = 300

    def __init__(self, likelihood: Likelihood, best: Maximum, confidence: float) -> None:
        super().__init__(likelihood, best, confidence)
        self.size = likelihood.failures
        self.error = math.exp(best.spread) / math.sqrt(self.size - 1)

    def spread(self) -> Pair:
        chi_square = special.chdtri(self.size - 1, [self.tail, 1 - self.tail])
        low, high = self.best.spread + np.log(self.size / chi_square) / 2
        return low, high

    def place(self, offset: Offset) -> Pair:
        return self.quantiles(offset(0.0))

    def quantiles(self, scores: Numbers) -> Pair:
        wald = super().place(lambda spread: scores * math.exp(spread))
        shift = self._within_reach(scores * math.sqrt(self.size))
        t = [special.nctdtrit(self.size - 1, shift, p) for p in (self.tail, 1 - self.tail)]
        return _or_else([self.best.location + end * self.error for end in t], wald)

    def scores(self, places: Floats) -> Pair:
        t = self._within_reach((places - self.best.location) / self.error)
        shifts = [special.nctdtrinc(self.size - 1, p, t) for p in (1 - self.tail, self.tail)]
        return _or_else([shift / math.sqrt(self.size) for shift in shifts], super().scores(places))

    def _within_reach(self, value: Numbers) -> Floats:
        return np.where(
            (np.abs(value) < self._MAX_NONCENTRALITY) & (self.size < 1e7), value, np.nan
        )


def _or_else(exact: list[Floats], wald: Pair) -> Pair:
    found = np.isfinite(exact[0] + exact[1])
    return np.where(found, exact[0], wald[0])[()], np.where(found, exact[1], wald[1])[()]


class SurvivalBounds(WaldBounds):
    """With no failures, `best` is the shortest life that the data allow, and nothing caps it."""

    def place(self, offset: Offset) -> Pair:
        least = self.best.location + offset(self.best.spread)
        return least, least + math.inf

    def scores(self, places: Floats) -> Pair:
        most = self.family.score(places - self.best.location, self.best.spread)
        return np.full_like(most, -math.inf), most
