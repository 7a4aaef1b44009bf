"""The units of all areas: what is available, and what their outages take."""

import math

import numpy as np

from gridrel.arrays import Floats, Integers, ranges
from gridrel.engines.sequential._outage_intervals import OutageIntervals
from gridrel.engines.sequential._outages import Anchors, Outages, planned
from gridrel.engines.sequential._sampled_years import SampledYears
from gridrel.engines.sequential._streams import keys_of, members, named_keys, nth, uniform
from gridrel.system import (
    IN_SERVICE,
    Fleet,
    Network,
    Timeline,
    distinct_profiles,
    planned_outages,
    year_length,
)


class FleetRows:
    """The rows of the areas' fleets, end to end.

    Rows of one area with one output profile make a group. The first groups are the areas' rows
    with no profile. `labels` stand for the areas in the streams.
    """

    def __init__(
        self, network: Network, labels: list[str], timeline: Timeline, years: SampledYears
    ) -> None:
        fleets = {at: own for at, own in enumerate(network.supply) if isinstance(own, Fleet)}
        fleet, self.areas = Fleet.joined(list(fleets.values())), len(labels)
        area = np.repeat(np.array([*fleets], np.int64), [len(own.count) for own in fleets.values()])
        blank, none = ("",) * len(area), (None,) * len(area)
        rates, profile = distinct_profiles(fleet.outage_by_step or none)
        outputs, output = distinct_profiles(fleet.output_by_step or none)
        capacity = fleet.capacity * (fleet.outage_rate < 1)
        derated = fleet.derate_probability * (fleet.derate > 0)
        down = np.minimum(fleet.outage_rate + derated * (profile < 0), 1.0)
        kind = keys_of(
            keys_of(labels)[area],
            *(
                fleet.outage_profile or blank,
                fleet.outage_rate * (profile < 0),
                fleet.mttr,
                derated,
            ),
        )
        # A unit keeps its outages in the year in which it comes or goes.
        own_profiles = [name.partition(IN_SERVICE)[0] for name in fleet.output_profile or blank]
        numbers = keys_of(
            *(own_profiles, fleet.capacity, fleet.derate),
            *(fleet.maintenance_start, fleet.maintenance_weeks),
        )
        failing = fleet.count * (capacity > 0) * ((down > 0) | (derated > 0))
        keys = named_keys(fleet.name or blank, kind, numbers, fleet.capacity)
        row, key = members(keys, failing, keys_of(fleet.class_ or blank))
        # With a profile, the partial state comes and goes apart from the full outages.
        parent = np.append(np.arange(len(row)), np.flatnonzero((derated * (profile >= 0))[row]))
        is_extra = np.arange(len(parent)) >= len(row)
        row, key = row[parent], np.where(is_extra, nth(key[parent], 2), key[parent])
        chance = np.where(is_extra, derated[row], down[row])
        described = fleet.mttr[row], profile[row], derated[row] * is_extra, tuple(rates)
        self.area, self.installed = area, capacity * fleet.count
        pairs = np.append(np.arange(self.areas), (output + 1) * self.areas + area)
        pairs, group = np.unique(pairs, return_inverse=True)
        self.group, self.group_area = group[self.areas :], pairs % self.areas
        self.group_output = [[None, *outputs][at] for at in pairs // self.areas]
        self.outages, self.member_row = Outages(key, chance, *described), row
        self.member_derate = fleet.derate[row]
        self.member_loss = np.where(is_extra, self.member_derate, capacity[row])
        # The share of each member's outages that take only its derate.
        self.partial_share = (derated * (profile < 0) / np.maximum(down, 1e-300))[row]
        self.parent = parent  # the member whose full outages hide this one's outages, or itself
        self.maintenance = _maintenance(fleet, self.installed, timeline, years)

    def losses(
        self,
        intervals: OutageIntervals,
        years: SampledYears,
        chosen: Integers,
        anchors: Anchors | None = None,
    ) -> OutageIntervals:
        """The MW that rows lose, before any profile, from their members' outages."""
        moments = len(chosen) * years.span
        intervals = intervals._replace(size=self.member_loss.take(intervals.row))
        if self.partial_share.any():
            # An outage is known by its end, since a sampled day may not reach back to its start.
            at = np.flatnonzero(self.partial_share[intervals.row])
            member, (place, step) = intervals.row[at], np.divmod(intervals.end[at], years.span)
            stream = years.streams(self.outages.key, chosen)[member, place]
            is_partial = uniform(nth(stream, -1 - step)) < self.partial_share[member]
            intervals.size[at[is_partial]] = self.member_derate[member[is_partial]]
        if self.outages.derated.any():
            parent = self.parent[intervals.row]
            full = intervals.select(parent == intervals.row)
            partial = intervals._replace(row=parent).select(parent != intervals.row)
            intervals = OutageIntervals.joined([full, partial.outside(full, moments)])
        intervals = intervals._replace(row=self.member_row.take(intervals.row))
        if not self.maintenance:
            return intervals
        origin = np.arange(len(chosen)) * years.span
        away = planned(self.maintenance, origin, years.weather_of(chosen), anchors)
        # A unit that is away for maintenance has nothing to lose.
        return OutageIntervals.joined([intervals.outside(away, moments), away])

    def available(self, factor: Floats, steps: Integers | slice, count: int) -> Floats:
        """Areas by `count` steps: the MW with nothing out, and each row times its `factor`."""
        size = np.bincount(self.group, factor * self.installed, len(self.group_area))
        supply = (size[: self.areas, None] + 0.0).repeat(count, axis=1)
        for area, mw, output in zip(self.group_area, size, self.group_output, strict=True):
            if output is not None and mw:
                supply[area] += mw * output[steps]
        return supply

    def lost(self, factor: Floats, intervals: OutageIntervals, steps: Integers) -> Floats:
        """Areas by steps: the MW taken by outages that are counted among those steps."""
        # On this grid the running sums are exact, so no outage leaves a trace after its end.
        grain = 2.0 ** (math.frexp(float(abs(factor) @ self.installed) + 1)[1] - 52)
        intervals = intervals._replace(
            size=np.rint(intervals.size * factor[intervals.row] / grain) * grain
        )
        group = self.group[intervals.row]
        if len(self.group_area) == self.areas:
            return intervals.total(group, self.areas, len(steps))
        is_plain = group < self.areas
        lost = intervals.select(is_plain).total(group[is_plain], self.areas, len(steps))
        intervals, group = intervals.select(~is_plain), group[~is_plain]
        for number in np.unique(group):
            own, output = intervals.select(group == number), self.group_output[number]
            assert output is not None
            [mw] = own.total(0 * own.row, 1, len(steps))
            lost[self.group_area[number]] += mw * output[steps]
        return lost


def _maintenance(
    fleet: Fleet, installed: Floats, timeline: Timeline, years: SampledYears
) -> tuple[OutageIntervals, ...]:
    """For each weather year. A row is away in the steps whose middles lie in its weeks."""
    leaves, hours = planned_outages(fleet)
    rows = np.flatnonzero(hours * installed > 0)
    if not len(rows):
        return ()
    plans = []
    for run in timeline.runs:
        steps = run.stop - run.start
        year = year_length(steps * years.step_hours)
        repeats = math.ceil(steps * years.step_hours / year)
        which, number = ranges(np.full(len(rows), -1), np.full(len(rows), repeats))
        row = rows[which]
        start = leaves[row] % year + number * year
        edges = np.array([start, start + np.minimum(hours[row], year)]) / years.step_hours
        first, after = np.clip(np.ceil(edges - 0.5), 0, steps).astype(np.int64)
        plans.append(OutageIntervals(row, first, after, installed[row]).select(first < after))
    if len(plans) == len(years.share):
        return tuple(plans)
    laid = zip(plans, timeline.runs, strict=True)
    return (OutageIntervals.joined([plan.shifted(np.array(run.start)) for plan, run in laid]),)
