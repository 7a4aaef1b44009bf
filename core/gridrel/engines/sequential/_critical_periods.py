"""Drawing years, and keeping only the critical periods: those near a deficit.

Most steps are never looked at. A window of steps is skipped if it has no deficit even with
its highest loads, and with everything out that is out at any time in it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridrel.arrays import Flags, Floats, Integers, joined, ranges, union
from gridrel.engines.flows import columns
from gridrel.engines.sequential._model import Model
from gridrel.engines.sequential._outage_intervals import OutageIntervals, Selection
from gridrel.engines.sequential._sampled_years import WINDOW
from gridrel.engines.sequential._sampler import Drawn, Sampler, Weights

_CELLS_AT_ONCE = 2**20
# Hours kept after a deficit for stores to fill, and those added for waiting on a surplus.
_LONGEST_FILLING = 36
_WAITING = 10


@dataclass(frozen=True, eq=False)
class CriticalPeriods:
    """The system's state at some moments, ascending. Any deficit is at one that `is_critical`."""

    moment: Integers
    is_critical: Flags
    net_load: Floats  # areas by moments
    circuits_out: Integers  # failing rows by moments
    unit_outages: OutageIntervals  # those that hold any of the moments
    store_outages: OutageIntervals  # all that could matter
    weights: Weights
    work: Integers  # how many times a history was drawn, and the steps worked out one by one

    @staticmethod
    def joined(parts: Sequence[CriticalPeriods]) -> CriticalPeriods:
        if len(parts) == 1:
            return parts[0]
        return CriticalPeriods(
            np.concatenate([part.moment for part in parts]),
            np.concatenate([part.is_critical for part in parts]),
            np.hstack([part.net_load for part in parts]),
            np.hstack([part.circuits_out for part in parts]),
            OutageIntervals.joined([part.unit_outages for part in parts]),
            OutageIntervals.joined([part.store_outages for part in parts]),
            joined([part.weights for part in parts]),
            np.sum([part.work for part in parts], axis=0),
        )

    def in_order(self, kept: Integers | None = None) -> CriticalPeriods:
        """With all the moments, or those at the `kept` places, and the histories ascending."""
        kept = np.arange(len(self.moment)) if kept is None else kept
        order = kept[np.argsort(self.moment[kept], kind="stable")]
        names = "moment", "is_critical", "net_load", "circuits_out"
        by_moment = {name: getattr(self, name).take(order, axis=-1) for name in names}
        weights = Weights(*columns(np.argsort(self.weights.history, kind="stable"), *self.weights))
        return replace(self, **by_moment, weights=weights)

    @property
    def nbytes(self) -> int:
        by_moment = self.moment, self.is_critical, self.net_load, self.circuits_out
        arrays = *by_moment, *self.unit_outages, *self.store_outages, *self.weights
        return sum(array.nbytes for array in arrays)

    def widened(self, wider: CriticalPeriods, years: Integers, span: int) -> CriticalPeriods:
        """With these years drawn again."""
        is_kept = np.append(~np.isin(self.moment // span, years), np.ones(len(wider.moment), bool))
        others = self.unit_outages.select(~np.isin(self.unit_outages.start // span, years))
        both = CriticalPeriods.joined([replace(self, unit_outages=others), wider])
        both = replace(both, store_outages=self.store_outages, weights=self.weights)
        return both.in_order(np.flatnonzero(is_kept))


class Screen:
    """It finds the deficits with units scaled by `factor` and `margin` MW more load in each area.

    So its periods serve any change that is no harsher, and whose stores are scaled by at most
    `growth`. Their net load is without the margin.
    """

    def __init__(self, sampler: Sampler, factor: Floats, growth: Floats, margin: Floats) -> None:
        self.sampler, self.factor, self.growth, self.margin = sampler, factor, growth, margin
        model = self.model = sampler.model
        years, self._net = model.years, model.net_load(factor)
        # Bounds are rounded up to whole grains, which numpy adds up several times faster.
        self._grain = (model.transport.size + abs(margin).sum()) / 2**24
        self.outages_a_year = float(sampler.members.expected(years).sum())
        self.outages_a_year += max((len(plan.row) for plan in model.units.maintenance), default=0)
        self.tail = 0
        if model.stores is not None and model.stores.charges.any():
            filling = min(model.stores.steps_to_fill, _LONGEST_FILLING / years.step_hours)
            self.tail = min(math.ceil(filling + _WAITING / years.step_hours) + 1, years.span)
            self.tail = years.span if model.stores.never_rests.any() else self.tail

    def serves(self, factor: Floats, growth: Floats, headroom: Floats) -> bool:
        is_milder = (self.factor <= factor).all() and (self.margin >= headroom).all()
        return bool(is_milder and (self.growth >= growth).all())

    @property
    def years_at_once(self) -> int:
        model = self.model
        traces = model.transport.areas + model.circuits.failing / 4
        cells = traces * model.years.span / WINDOW + self.outages_a_year
        if proposal := self.sampler.proposal:
            cells += len(proposal.steps) / len(model.years.share)
        # Tables for outage profiles are built each time.
        return max(int(_CELLS_AT_ONCE * (2 if model.units.outages.rates else 1) / cells), 1)

    def draw(self, chosen: Integers, tail: int) -> CriticalPeriods:
        """For sampled years, ascending, with `tail` steps after each critical one."""
        model, years = self.model, self.model.years
        anchors = self.sampler.anchors(chosen)
        drawn = self.sampler.draw(chosen, anchors)
        moments = self._at_risk(chosen, drawn)
        net_load, out, step, at_risk = self._states(chosen, moments, drawn)
        shares = model.circuits.shares.take(step, axis=1)
        critical = moments[model.is_short(net_load + self.margin[:, None], out, shares)]
        moments = self._near(chosen, critical, drawn.stores, tail)
        near = drawn if tail else drawn._replace(units=at_risk)
        net_load, out, _, units = self._states(chosen, moments, near)
        is_critical = np.zeros(len(moments), dtype=bool)
        is_critical[np.searchsorted(moments, critical)] = True
        shift = (chosen - np.arange(len(chosen))) * years.span
        return CriticalPeriods(
            moments + shift[moments // years.span],
            is_critical,
            net_load,
            out,
            units.shifted(shift[units.start // years.span]),
            drawn.stores.shifted(shift[drawn.stores.start // years.span]),
            self.sampler.weigh(chosen, anchors, drawn),
            np.array([len(chosen), 0]),
        )

    @cached_property
    def _by_window(self) -> tuple[Floats, Floats, list[Floats]]:
        """The highest net load, the lowest share of each tie's profile, and the range of the sd."""
        years, sd, shares = self.model.years, self.model.loads.sd, self.model.circuits.shares
        highest = years.highest_by_window(self._net) + self.margin[:, None, None]
        sds = [] if sd is None else [-years.highest_by_window(-sd), years.highest_by_window(sd)]
        return (
            self._in_grains(np.maximum(highest, -(2**28) * self._grain)),
            np.minimum(-years.highest_by_window(-shares), 1.0),
            [np.where(np.isinf(extreme), 0.0, extreme) for extreme in sds],
        )

    def _at_risk(self, chosen: Integers, drawn: Drawn) -> Integers:
        """The moments of the windows that may have a deficit."""
        model, years, units, circuits = self.model, self.model.years, drawn.units, drawn.circuits
        highest, lowest_shares, sd_range = self._by_window
        weather, windows = years.weather_of(chosen), len(chosen) * years.span // WINDOW
        size = self._in_grains(units.size * self.factor.take(units.row))
        units = units.in_windows()._replace(size=size)
        net_load = units.total(model.units.area.take(units.row), model.transport.areas, windows)
        net_load += highest.take(weather, axis=1).reshape(net_load.shape)
        if sd_range:
            error = model.loads.errors(drawn.normals)[:, :, None]
            low, high = (error * sd.take(weather, axis=1) for sd in sd_range)
            net_load += self._in_grains(np.maximum(low, high)).reshape(net_load.shape)
        at_risk = np.flatnonzero((net_load > 0).any(axis=0))
        if model.transport.arcs:
            out = circuits.in_windows().total(circuits.row, model.circuits.failing, windows)
            shares = lowest_shares.take(weather, axis=1).reshape(-1, windows)
            net_load, out, shares = columns(at_risk, net_load, out, shares)
            at_risk = at_risk[model.is_short(net_load * self._grain, out, shares)]
        first = at_risk * WINDOW
        return ranges(first, np.minimum(first + WINDOW, self._year_end(chosen, first)))[1]

    def _in_grains(self, mw: Floats) -> Floats:
        return np.ceil(mw / self._grain).astype(np.int32)

    def _states(
        self, chosen: Integers, moments: Integers, drawn: Drawn
    ) -> tuple[Floats, Integers, Integers, OutageIntervals]:
        """The net load, circuits out and step at these moments, and the units' outages there."""
        years = self.model.years
        place = moments // years.span
        step = moments - place * years.span + years.first_step[years.weather_of(chosen)][place]
        selection = Selection(moments, len(chosen) * years.span)
        (units, placed), (_, circuits) = map(selection.meeting, (drawn.units, drawn.circuits))
        return *self._conditions(place, step, placed, circuits, drawn.normals), step, units

    def _conditions(
        self,
        place: Integers,
        step: Integers,
        units: OutageIntervals,
        circuits: OutageIntervals,
        normals: Floats,
    ) -> tuple[Floats, Integers]:
        """The net load and the circuits out, from outages that are counted among these steps."""
        model = self.model
        net_load = model.units.lost(self.factor, units, step) + self._net.take(step, axis=1)
        if model.loads.sd is not None:
            errors = model.loads.errors(normals)
            net_load += errors.take(place, axis=1) * model.loads.sd.take(step, axis=1)
        return net_load, circuits.total(circuits.row, model.circuits.failing, len(step))

    def _near(
        self, chosen: Integers, critical: Integers, intervals: OutageIntervals, tail: int
    ) -> Integers:
        """The moments at which stores are likely to be discharging or charging."""
        if not tail or not len(critical):
            return critical
        causes = union(critical, disturbances(self.model, critical, intervals))
        near = self._following(chosen, causes, tail)
        # A store that fails before it is full goes on charging after its repair.
        is_caught = near[np.minimum(np.searchsorted(near, intervals.start), len(near) - 1)]
        repairs = intervals.end[is_caught == intervals.start]
        return self._following(chosen, union(causes, repairs), tail) if len(repairs) else near

    def _following(self, chosen: Integers, causes: Integers, tail: int) -> Integers:
        after = np.minimum(causes + 1 + tail, self._year_end(chosen, causes))
        after[:-1] = np.minimum(after[:-1], causes[1:])
        return ranges(causes, after)[1]

    def _year_end(self, chosen: Integers, moments: Integers) -> Integers:
        years = self.model.years
        place = moments // years.span
        return place * years.span + years.length_of(chosen)[place]


def disturbances(model: Model, critical: Integers, intervals: OutageIntervals) -> Integers:
    """The other moments at which a store comes to want charging, before a year's last critical one.

    They are a start from less than full, and the outages in which it discharges itself.
    """
    stores, span = model.stores, model.years.span
    assert stores is not None
    moments = intervals.start[stores.needs_topping_up[intervals.row]]
    if (stores.charges & (stores.initial < stores.energy)).any() or stores.never_rests.any():
        moments = np.append(moments, np.unique(critical // span) * span)
    following = np.append(critical, -1)[np.searchsorted(critical, moments)]
    return moments[following // span == moments // span]
