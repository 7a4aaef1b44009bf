"""Chernoff's bound on the risk at each load level, where units that can fail follow profiles.

The cumulants are exact for the units that follow no profile. For the others Bennett's inequality
bounds them by their variance in the step, which takes one pass over the steps for each profile
rather than one for each unit.
"""

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.distributions import Series
from gridrel.engines.copt._load_parts import Part
from gridrel.engines.screening import chernoff, log_mean_exp, tilts_for
from gridrel.system import Fleet, can_fail, full_output, profile_numbers


class RiskBound:
    """For the levels of a part, which stand in `steps`."""

    def __init__(self, part: Part, extra: Series | None, steps: Integers) -> None:
        fleet, extra = part.supply, extra or Series.constant(0.0)
        assert isinstance(fleet, Fleet)
        count, fails = len(fleet.count), can_fail(fleet)
        kind = profile_numbers(fleet.output_by_step, count) + 1
        kind = kind * (count + 1) + profile_numbers(fleet.outage_by_step, count) + 1
        steady, kinds = fails & (kind == 0), [fails & (kind == k) for k in set(kind[fails]) - {0}]
        lost, variance = _outage(fleet, steady, steps)
        self._profile_variance = np.zeros(len(steps))
        for rows in kinds:
            more_lost, more_variance = _outage(fleet, rows, steps)
            lost, self._profile_variance = lost + more_lost, self._profile_variance + more_variance
        self._margin = full_output(fleet, steps) + extra.mean - lost - part.level
        self._load_variance = 0.0 if part.sd is None else part.sd**2
        self._sd = np.sqrt(variance + extra.variance + self._profile_variance + self._load_variance)
        # No tilt is so steep that the exponential of a loss overflows.
        largest = max(fleet.capacity[fails].max(initial=1e-6), extra.mean - extra.value[0])
        self._tilts = tilts_for([max(self._sd.max(), largest / 20)], least=0.7)
        tilts = self._tilts[:, None]
        self._steady = _cumulant(fleet, steady, tilts)
        self._steady += log_mean_exp(tilts * (extra.mean - extra.value), extra.probability)
        self._bennett = np.max(
            [np.zeros(len(tilts)), *(_bennett(fleet, rows, tilts) for rows in kinds)], axis=0
        )

    def at(self, shift: float, power: int) -> Floats:
        """Of P(deficit) or, at `power` 1, of the mean deficit."""
        margin = self._margin - shift
        cumulants = (
            steady
            + tilt**2 / 2 * self._load_variance
            + factor * self._profile_variance
            - tilt * margin
            for tilt, steady, factor in zip(self._tilts, self._steady, self._bennett, strict=True)
        )
        bound = chernoff(self._tilts, cumulants)[power]
        return np.minimum(bound, self._sd + np.maximum(-margin, 0.0)) if power else bound


def _outage(fleet: Fleet, rows: Flags, steps: Integers) -> tuple[Floats, Floats]:
    """The mean MW lost in each step by rows with the same profiles, and at least its variance."""
    first = int(rows.argmax())
    by_step = (fleet.output_by_step, fleet.outage_by_step)
    rating, rate = (by_row[first] if by_row and rows[first] else None for by_row in by_step)
    units, size, out = fleet.count[rows], fleet.capacity[rows], fleet.outage_rate[rows]
    mean, variance = units @ (size * out), units @ (size**2 * out * (1 - out))
    if rate is not None:
        out = rate[steps]
        mean, variance = (units @ size) * out, (units @ size**2) * out * (1 - out)
    derated = units * fleet.derate[rows] * fleet.derate_probability[rows]
    mean, variance = mean + derated.sum(), variance + derated @ fleet.derate[rows]
    share = 1.0 if rating is None else rating[steps]
    return share * mean, share**2 * variance


def _cumulant(fleet: Fleet, rows: Flags, tilts: Floats) -> Floats:
    """log E[exp(tilt × the MW lost beyond their mean)], for rows with no profile."""
    full, partial = tilts * fleet.capacity[rows], tilts * fleet.derate[rows]
    out, derated = fleet.outage_rate[rows], fleet.derate_probability[rows]
    by_unit = np.log1p(out * np.expm1(full) + derated * np.expm1(partial))
    return (by_unit - out * full - derated * partial) @ fleet.count[rows]


def _bennett(fleet: Fleet, rows: Flags, tilts: Floats) -> Floats:
    """The most that rows with the same profiles add to that logarithm, for each MW² of variance."""
    size, out = fleet.capacity[rows], fleet.outage_rate[rows]
    reach = np.maximum(tilts * size, 1e-3)
    factor = tilts**2 * (np.expm1(reach) - reach) / reach**2
    weight = fleet.count[rows] * size**2 * out * (1 - out)
    if fleet.outage_by_step and fleet.outage_by_step[rows.argmax()] is not None:
        weight = fleet.count[rows] * size**2
    # Unless some are derated, each row has the same share of the variance in every step.
    if fleet.derate_probability[rows].any() or not weight.any():
        return factor.max(axis=1)
    return factor @ weight / weight.sum()
