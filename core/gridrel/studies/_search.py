"""The most load that a system can carry within a target of risk, by any engine."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gridrel.arrays import Floats
from gridrel.diagnostics import Fix, Option
from gridrel.engines.interface import LoadAtRisk
from gridrel.engines.monte_carlo import quantile_and_error
from gridrel.errors import NoAnswerError

_FARTHEST = 100  # times the size of the system
_MOST_SECANTS = 5


class Found(NamedTuple):
    """MW. The `samples` line up with those of any other search with the same settings."""

    value: float
    se: float
    samples: Floats
    target: Floats
    engine: Any  # whose histories are aimed at that load


def load_carried(
    engine: LoadAtRisk,
    index: str,
    target: Floats | float | LoadAtRisk,
    argument: str,
    guess: float | None = None,
    near: float = 0.0,
) -> Found:
    """The most MW that can be added to the load, with the mean of `index` within that of `target`.

    `target` is one number; or another system's engine, or samples that line up with this one's,
    whose error then largely cancels. `near` is the answer for a like system.
    """
    engine, target, start, guess, e_fold = engine.search_start(index, target, guess, near)
    samples = np.asarray(target)
    level = float(engine.estimate(samples).value if samples.ndim else samples)
    if (known := engine.load_without_search(index, level, argument)) is not None:
        return Found(known, math.nan, np.array([known]), samples, engine)
    search = _LoadSearch(engine, index, argument, samples, level)
    met, missed = search.bracket(round(start * search.ticks_per_mw), guess, e_fold)
    if found := level and search.by_secants(met, missed):
        root, error, values = found
        engine.require_within_reach(index, level, values, argument)
    else:
        root = _narrow(search.excess, *search.nearest(met, missed), search.is_settled)
        _, (missed, _) = search.nearest(met, missed)
        engine.require_within_reach(index, level, values := search.values(missed), argument)
        error = search.error(root, missed)
    load, se = root / search.ticks_per_mw, float(error / search.ticks_per_mw)
    gap = engine.estimate(values - samples)
    slope = se / gap.se if gap.se > 0 else 0.0
    return Found(load, se, load - slope * (values - samples - gap.value), samples, engine)


class _LoadSearch:
    """In whole ticks, so that a step in the risk at a round number is found as that number."""

    def __init__(
        self, engine: LoadAtRisk, index: str, argument: str, target: Floats, level: float
    ) -> None:
        self.engine, self.index, self.argument = engine, index, argument
        self.target, self.level, self.size = target, level, engine.size
        self.ticks_per_mw = 10.0 ** (engine.digits - math.ceil(math.log10(self.size)))
        self._values: dict[int, Floats] = {}
        self._risks: dict[int, float] = {}

    def values(self, ticks: int) -> Floats:
        if ticks not in self._values:
            added = ticks / self.ticks_per_mw
            self._values[ticks] = self.engine.index(self.index, added, self.level)
        return self._values[ticks]

    def risk(self, ticks: int) -> float:
        if ticks not in self._risks:
            values = self.values(ticks)
            risk = values[0] if len(values) == 1 else self.engine.estimate(values).value
            self._risks[ticks] = float(risk)
        return self._risks[ticks]

    def excess(self, ticks: int) -> float:
        """Above 0 where the target is missed. Near linear, as risk is near exponential."""
        risk = self.risk(ticks)
        share = risk / self.level if self.level else math.e * (risk > 0)
        return math.log(min(max(share, 1e-3), 1e300)) - self.engine.tolerance

    def se(self, ticks: int) -> float:
        """The standard error of the risk less the target."""
        values = self.values(ticks)
        return float(self.engine.estimate(values - self.target).se) if len(values) > 1 else math.nan

    def bracket(self, start: int, guess: float | None, e_fold: float | None) -> tuple[int, int]:
        """Where the target is met, and further on where it is missed."""
        near, is_met = start, self.excess(start) <= 0
        first = guess or 1.2 * (e_fold or self._depth(start)) * max(abs(self.excess(start)), 0.1)
        stride = math.ceil(first * self.ticks_per_mw) * (1 if is_met else -1)
        # More load raises eens without end, so there a search for more always finds its target.
        farthest = math.inf if is_met and self.index == "eens" else _FARTHEST * self.size
        while abs(near) <= farthest * self.ticks_per_mw:
            if (self.excess(near + stride) <= 0) != is_met:
                return min(near, near + stride), max(near, near + stride)
            # Trials far past the target are short all year, and cost the most.
            left = self.excess(near + stride)
            gained = self.excess(near) - left
            growth = min(max(1.3 * left / gained, 0.2), 1.5) if left * gained > 0 else 1.5
            near, stride = near + stride, round(growth * stride) or stride
        risk, level = f"{self.risk(near):g}", f"{self.level:g}"
        problem = f"never exceeds {risk}, so any load meets {level}"
        fix: Fix = "lower it"
        if not is_met:
            problem = f"stays at {risk}, above {level}, whatever is added"
            fix = "allow more risk, or put the firm MW where the risk is with ", Option("area")
        raise NoAnswerError(
            self.argument, f"{self.index} {problem}", code="target_out_of_reach", fix=fix
        )

    def nearest(self, met: int, missed: int) -> tuple[tuple[int, float], tuple[int, float]]:
        """The narrowest bracket among the trials so far, with the excess at each end."""
        within = [ticks for ticks in self._values if met <= ticks <= missed]
        met = max(ticks for ticks in within if self.excess(ticks) <= 0)
        missed = min(ticks for ticks in within if ticks > met)
        return (met, self.excess(met)), (missed, self.excess(missed))

    def is_settled(self, met: int, missed: int) -> bool:
        """Whether further trials could move a sampled answer only by a sliver of its error."""
        risk, se = self.risk(met), self.se(met)
        return self.level - risk < se / 10 and self.risk(missed) - risk < se / 2

    def by_secants(self, met: int, missed: int) -> tuple[int, float, Floats] | None:
        """The answer, its error and the index there, where a sampled risk has no jump near it."""
        before, last = sorted([met, missed], key=lambda ticks: -abs(self.excess(ticks)))
        for _ in range(_MOST_SECANTS):
            slope = (self.excess(last) - self.excess(before)) / (last - before)
            if not (slope > 0 and self.se(last) > 0):
                return None
            root = round(last - self.excess(last) / slope)
            if not met <= root <= missed:
                return None
            # The samples there, as the secant has them.
            part = (root - last) / (before - last)
            low, high = (
                self.values(at) * self.level / (self.risk(at) or 1) for at in (last, before)
            )
            values = low + part * (high - low)
            error = float(self.engine.estimate(values - self.target).se) / self.level
            # The excess bends so little that a secant is off by under a quarter of their product.
            far, near = abs(self.excess(before)), abs(self.excess(last))
            is_near = far < 0.5 and near < 0.1 and far * near < error
            harsher = max(last, before) / self.ticks_per_mw
            if is_near and self.engine.is_smooth(self.index, harsher, 1.5 * error):
                return root, error / self._slope(last, error), values
            if root in (met, missed, last):
                return None
            before, last = last, root
        return None

    def _slope(self, near: int, error: float) -> float:
        """Of the excess, from trials on each side that are a few errors away, or else one side."""
        least = 0.0 if self.index == "eens" else max(4 * error, 0.03)
        gaps = {ticks: self.excess(ticks) - self.excess(near) for ticks in self._values}
        low = max((ticks for ticks, gap in gaps.items() if -0.5 < gap < -least), default=near)
        high = min((ticks for ticks, gap in gaps.items() if least < gap < 0.5), default=near)
        if low >= high:
            stride = math.ceil(self._depth(near) * self.ticks_per_mw * max(2 * least, 0.01))
            low, high = near - stride, near
        return max(self.excess(high) - self.excess(low), 1e-300) / (high - low)

    def error(self, met: int, missed: int) -> float:
        """The spread of the answer as the target varies by its error, along the trials.

        Unlike a slope, that holds where the risk rises in steps.
        """
        level, se = self.level, (self.se(met) + self.se(missed)) / 2
        if not se > 0:
            return se
        scale = min(1.0, 0.4 * level / se)
        depth = self._depth(missed) * self.ticks_per_mw
        # A jump is followed by a flat, whose end takes a few more trials to find.
        halvings = 3 * (self.risk(missed) - self.risk(met) > se / 2)
        for near, sign in ((missed, 1), (met, -1)):
            wanted = level + sign * 2 * scale * se
            # Over too short a stride, a count of hours has a ragged slope.
            stride = sign * math.ceil(depth * max(1.3 * abs(math.log(wanted / level)), 0.04) + 1)
            self._try_around(wanted, near, stride, halvings)
        ticks = np.array(sorted(self._values))
        risks = np.maximum.accumulate([self.risk(at) for at in ticks])
        _, spread = quantile_and_error(risks, ticks, level, scale * se)
        if halvings:
            # A flat that is seldom crossed adds little spread, but its end is within four errors.
            low, high = np.searchsorted(risks, level + np.array([-2, 2]) * scale * se)
            spread = max(spread, abs(ticks.take([low - 1, high], mode="clip") - met).max() / 4)
        return round(spread) / scale

    def _try_around(self, risk: float, near: int, stride: int, halvings: int) -> None:
        """Make trials on each side of where the index passes `risk`, going on from `near`."""
        if (self.risk(near) - risk) * stride >= 0:
            return
        # A trial that has been made at about that distance will do.
        tried = [ticks - near for ticks in self._values if 0.7 < (ticks - near) / stride < 2.5]
        stride = min(tried, key=abs, default=stride)
        while (self.risk(near + stride) - risk) * stride < 0:
            near, stride = near + stride, 2 * stride
            if abs(stride) > self.size * self.ticks_per_mw:
                return
        for _ in range(halvings):
            stride //= 2
            near += stride * ((self.risk(near + stride) - risk) * stride < 0)

    def _depth(self, ticks: int) -> float:
        """The mean MW of a deficit, over which the risk grows about e-fold."""
        added = ticks / self.ticks_per_mw
        lolh, eens = (self.engine.index(name, added).sum() for name in ("lolh", "eens"))
        return max(float(eens / lolh), self.size / 1000) if lolh > 0 else self.size / 200


def _narrow(
    excess: Callable[[int], float],
    met: tuple[int, float],
    missed: tuple[int, float],
    is_settled: Callable[[int, int], bool],
) -> int:
    # The ITP method, on whole numbers: as quick as a secant on a smooth risk, and on a stepped
    # one three steps behind bisection. scipy's root finders do not say which side they end on.
    (low, at_low), (high, at_high) = met, missed
    first_width = high - low
    allowed = 8.0 * first_width
    while (width := high - low) > 1 and not is_settled(low, high):
        allowed /= 2
        offset = width * (at_low / (at_low - at_high) - 0.5)
        size = min(abs(offset) - 0.1 * width**2 / first_width, allowed - width / 2)
        step = round(width / 2 + math.copysign(max(size, 0.0), offset))
        guess = low + min(max(step, 1), width - 1)
        at_guess = excess(guess)
        if at_guess <= 0:
            low, at_low = guess, at_guess
        else:
            high, at_high = guess, at_guess
    return low
