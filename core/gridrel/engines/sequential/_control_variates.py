"""Control variates: the same histories on a simpler system, whose risk the exact engine knows.

Where the histories were kinder to that system than its exact mean, they were kinder to the real
one too, and a regression says by how much.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.diagnostics import collect
from gridrel.engines.copt import Assessment, output_in_deficits
from gridrel.engines.sequential._cuts import Cut, Level
from gridrel.engines.sequential._importance import Control, Proposal
from gridrel.engines.sequential._outages import Outages
from gridrel.engines.sequential._sampled_years import SampledYears
from gridrel.errors import GridrelError
from gridrel.system import Fleet, Load

_YEARS_A_CONTROL = 12
# A control that rests on fewer effective years than this would only add noise.
_FEWEST_CASES = 6
# A control, or a mix of them, that misses its exact mean by more standard errors than this owes
# that mean to histories that were not drawn. A regression would have to guess at those.
_MOST_ERRORS = 4.0
# Controls are much alike, and a few years hold all that tells them apart. A ridge on all but the
# first keeps the slopes of such differences within bounds. It is this over the years squared, so
# that a long run can still use them.
_RIDGE = 300.0


def exact_means(proposal: Proposal, years: SampledYears) -> tuple[tuple[Control, ...], Floats]:
    """The controls that the exact engine can give, and each one's two means by weather years."""
    weather = years.weather_at(proposal.steps)
    found: dict[Control, list[Floats]] = {}
    for number in sorted({control.cut for control in proposal.controls}):
        own = [control for control in proposal.controls if control.cut == number]
        places = proposal.controlled(number)
        risk = _risk(proposal.cuts[number].at(places), [control.level for control in own])
        for control, rows in zip(own, () if risk is None else risk, strict=False):
            rows = rows * proposal.emphasis[places]
            found[control] = [np.bincount(weather[places], row, len(years.share)) for row in rows]
    controls = tuple(control for control in proposal.controls if control in found)
    return controls, np.reshape([found[control] for control in controls], (-1, len(years.share)))


def exact_outages(
    cut: Cut, members: Outages, mw: Floats, level: Level, weight: Floats
) -> tuple[Floats, Floats] | None:
    """The chance of a deficit in each step, times its `weight`; and their sum with a member out."""
    with collect(), suppress(GridrelError):
        exact, row = _assessment(cut, members, mw, [level], np.maximum(weight, 1e-12))
        short, out = exact.probability() * weight, np.zeros(len(mw))
        if short.any() and len(row):
            in_service = output_in_deficits(exact) / np.bincount(row, mw[mw > 0])
            out[mw > 0] = short.sum() - in_service[row]
        return None if exact.grid_step else (short, out)
    return None


def _risk(cut: Cut, levels: Sequence[Level]) -> Floats | None:
    """Levels by the probability and the mean of a deficit, by steps. None if it is not exact."""
    # What there is to say of the input has been said of the real system.
    with collect(), suppress(GridrelError):
        exact, _ = _assessment(cut, cut.members, cut.mw, levels, np.ones(len(cut.steps)))
        risk = np.array([exact.probability(), exact.mean()])
        return None if exact.grid_step else risk.reshape(2, len(levels), -1).swapaxes(0, 1)
    return None


def _assessment(
    cut: Cut, members: Outages, mw: Floats, levels: Sequence[Level], hours: Floats
) -> tuple[Assessment, Integers]:
    """The cut as one area, with its steps once for each level; and each counted member's row."""
    members, times = members.select(mw > 0), len(levels)
    described = mw[mw > 0], np.where(members.profile < 0, members.down, 0), members.profile
    rows, row, count = np.unique(
        np.column_stack(described), axis=0, return_inverse=True, return_counts=True
    )
    size, down, profile = rows.T if len(rows) else np.array([[0.0], [0.0], [-1.0]])
    names = ["" if number < 0 else f"rate {number:.0f}" for number in profile]
    down = np.where(profile < 0, down, np.nan)
    units = Fleet(size, down, count if len(rows) else 1, outage_profile=names)
    rates = {
        f"rate {number}": np.tile(members.rates[number][cut.steps], times)
        for number in set(members.profile) - {-1}
    }
    sd = None if cut.spread is None else np.tile(np.sqrt(cut.variance), times)
    level = mw.sum() - np.concatenate([cut.margin(level) for level in levels])
    load = Load.steps(level, sd, np.tile(hours, times), profiles=rates)
    return Assessment(units, load, "exact"), row.ravel()


def unmatched(cases: float, histories: int) -> float:
    """The share of a risk to add to its error, where it rests on so many effective cases.

    A control may match the system in every history drawn, but not in every one there is.
    """
    return (1 / cases - 1 / histories) / 2 if cases else 0.0


class ControlVariates:
    """For a run of sampled years. `controls` has a row for each, less its exact mean.

    Each year is corrected by a regression on the other years. So the correction has a mean of
    exactly 0, and the spread of the corrected years shows the error of the fit too. It is linear:
    parts still add up to their whole.
    """

    def __init__(self, controls: Floats, weather: Integers, weight: Floats) -> None:
        self._first = np.flatnonzero(np.diff(weather, prepend=-1))
        self._counts = np.diff(self._first, append=len(weather))
        self._weight = weight * (self._counts > 1).repeat(self._counts)
        centred = self._centred(controls)
        size = (centred**2).sum(axis=1)
        shares = centred**2 / np.maximum(size, 1e-300)[:, None]
        is_seen = np.einsum("in,n->i", controls, self._weight) ** 2 < _MOST_ERRORS**2 * size
        used = np.flatnonzero(is_seen & ((shares**2).sum(axis=1) < 1 / _FEWEST_CASES))
        used = used[: len(weather) // _YEARS_A_CONTROL]
        scale = np.sqrt(size[used, None])
        centred, controls = centred[used] / scale, controls[used] / scale
        # Not matrix products: BLAS may round differently with another number of threads.
        ridge = np.diag(_RIDGE / len(weather) ** 2 * (np.arange(len(used)) > 0))
        values, vectors = np.linalg.eigh(np.einsum("in,jn->ij", centred, centred) + ridge)
        basis = vectors / np.sqrt(values)
        misses = np.einsum("ij,in,n->j", basis, controls, self._weight)
        basis = basis[:, abs(misses) < _MOST_ERRORS]
        self._fitted = np.einsum("ij,in->jn", basis, centred)
        self._controls = np.einsum("ij,in->jn", basis, controls)
        leverage = (self._fitted**2).sum(axis=0) + (1 / self._counts).repeat(self._counts)
        self._own = (self._controls * self._fitted).sum(axis=0) / np.maximum(1 - leverage, 1e-6)

    def __bool__(self) -> bool:
        return bool(len(self._controls))

    def corrected(self, values: Floats) -> Floats:
        """The last axis has a value for each year."""
        if not self:
            return values
        centred = self._centred(values)
        slopes = np.einsum("...n,jn->...j", centred, self._fitted)
        residual = centred - np.einsum("...j,jn->...n", slopes, self._fitted)
        return values - np.einsum("...j,jn->...n", slopes, self._controls) + self._own * residual

    def _centred(self, values: Floats) -> Floats:
        """About the mean of each weather year, and times each year's weight."""
        means = np.add.reduceat(values, self._first, axis=-1) / self._counts
        return (values - means.repeat(self._counts, axis=-1)) * self._weight
