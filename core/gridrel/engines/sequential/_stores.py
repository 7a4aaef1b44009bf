"""The stores as arrays, and what becomes of them in steps when nothing is asked of them."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.engines.sequential._outage_intervals import OutageIntervals
from gridrel.engines.sequential._outages import Anchors, Outages, planned
from gridrel.engines.sequential._sampled_years import SampledYears
from gridrel.engines.sequential._streams import Keys, keys_of, members, named_keys
from gridrel.errors import GridrelError
from gridrel.limits import MAX_STORES, check_size
from gridrel.system import INSTANT, Storage, Timeline, year_length

SLOWEST_RECOVERY = 72  # hours to charge from empty


class Inflow(NamedTuple):
    """The MWh that reach a store. Sums run from the first step, and have one more value."""

    store: int
    by_step: Floats
    kept: Floats  # what is left of it all, if nothing spilled or was used
    ceiling: Floats | None  # the most that it can hold, where self-discharge makes that vary


class DirectInflow(NamedTuple):
    """The MW of a store's inflow that are worth more if they are used in the step they arrive."""

    store: int
    unstorable: Floats
    lost_in_store: Floats


class Stores:
    """The more efficient come first. Numbers are columns, to meet arrays of stores by states.

    A `row` of stores that never fail is one store, `size` times as large as its numbers say.
    `labels` stand for the areas in the streams.
    """

    def __init__(
        self,
        storage: Storage,
        area: Integers,
        labels: list[str],
        timeline: Timeline,
        years: SampledYears,
        noise: float,
    ) -> None:
        profiles = storage.inflow_by_step or (None,) * len(area)
        has_inflow = (storage.inflow > 0) | np.array([profile is not None for profile in profiles])
        used = (storage.power > noise) & (storage.outage_rate < 1) & (storage.max_days != 0)
        used &= (storage.energy > 0) | has_inflow
        can_fail = storage.outage_rate > 0
        count = used * np.where(can_fail, storage.count, storage.count > 0)
        check_size(count.sum(), MAX_STORES, "storage", "stores that fail apart", "merge some")
        row, key = _members(storage, [labels[at] for at in area], count)
        own, self.step_hours = storage.select(row), years.step_hours
        self.row, self.area, self.size = row, area[row], np.where(can_fail, 1.0, storage.count)[row]
        self.power, self.charge_power = own.power[:, None], own.charge_power[:, None]
        self.energy, self.floor = own.energy[:, None], (own.min_level * own.energy)[:, None]
        self.initial = (own.initial * own.energy)[:, None]
        self.efficiency = np.maximum(own.efficiency, 1e-12)[:, None]
        self.inflow_efficiency = own.inflow_efficiency[:, None]
        # The share of the charge that outlasts a step.
        self.retention = (1 - own.self_discharge[:, None]) ** self.step_hours

        periods = storage.refill or ("",) * len(area)
        period = np.array(periods)[row]
        began = {name: _period_began(name, timeline, periods) for name in set(period) - {""}}
        # Stores, and the first step of each step's period.
        self.refills = [(np.flatnonzero(period == name), began[name]) for name in sorted(began)]
        self.limited = np.flatnonzero(own.max_days > 0)
        self.max_days = own.max_days[self.limited, None]
        self.year_began = _period_began("year", timeline, periods) if len(self.limited) else row[:0]

        self.inflows: list[Inflow] = []
        self.direct_inflows: list[DirectInflow] = []
        for at in np.flatnonzero(has_inflow[row]).tolist():
            profile = profiles[row[at]]
            mw = np.broadcast_to((own.inflow[at] if profile is None else profile), years.steps)
            storable = np.fmin(mw, own.max_stored_inflow[at])
            stored = storable * own.inflow_efficiency[at]
            if (stored < mw).any():
                unstorable = np.minimum(mw - storable, own.power[at])
                self.direct_inflows.append(DirectInflow(at, unstorable, storable - stored))
            of_store = self.retention.item(at), own.energy.item(at), began.get(period[at])
            self.inflows.append(Inflow(at, *_inflow(stored * self.step_hours, *of_store, years)))

        self.member_store = random = np.flatnonzero(own.outage_rate)
        self.outages = Outages.steady(key[random], own.outage_rate[random], own.mttr[random])
        self.absences = _absences(own.available_by_step or (), years)
        self.failing = np.unique(np.concatenate([random, *(plan.row for plan in self.absences)]))

    def __len__(self) -> int:
        return len(self.row)

    def losses(
        self,
        intervals: OutageIntervals,
        years: SampledYears,
        chosen: Integers,
        anchors: Anchors | None,
    ) -> OutageIntervals:
        """When each store is out, from their members' outages."""
        intervals = intervals._replace(row=self.member_store[intervals.row])
        if not self.absences:
            return intervals
        away = planned(
            self.absences, np.arange(len(chosen)) * years.span, years.weather_of(chosen), anchors
        )
        return OutageIntervals.joined([intervals.outside(away, len(chosen) * years.span), away])

    @property
    def charges(self) -> Flags:
        return self.charge_power > 0

    @property
    def gain(self) -> Floats:
        """The most MWh that a step of charging adds."""
        return self.charge_power * self.efficiency * self.step_hours

    @property
    def needs_topping_up(self) -> Flags:
        return (self.charges & (self.retention < 1))[:, 0]

    @property
    def never_rests(self) -> Flags:
        """Those that charge too slowly to stay full against their self-discharge."""
        return self.charges & (self.gain < self.energy * (1 - self.retention))

    @property
    def steps_to_fill(self) -> float:
        """The most that any takes, from empty and with surplus enough."""
        if self.never_rests.any():
            return np.inf
        charges = self.charges[:, 0]
        gain = np.maximum(self.gain, 1e-30)
        return float((self.energy / gain)[charges].max(initial=0.0))

    @property
    def can_recover(self) -> bool:
        """Whether every store may forget its past within a few days."""
        is_quick = self.gain * SLOWEST_RECOVERY >= self.energy * self.step_hours
        recovers = (self.charges & is_quick)[:, 0]
        for refilled, began in self.refills:
            recovers[refilled] |= (np.arange(len(began)) - began).max() * self.step_hours < 7 * 25
        return not len(self.limited) and bool(recovers.all())

    def standby(self, factor: Floats, areas: int) -> Floats:
        """The MW in each area that keep full stores full."""
        leak = self.energy * (1 - self.retention) / (self.efficiency * self.step_hours)
        mw = np.minimum(leak, self.charge_power)[:, 0] * self.size * factor[self.row]
        return np.bincount(self.area, mw, areas)

    def by_area(self, by_store: Floats, areas: int) -> Floats:
        states = by_store.shape[1]
        cell = self.area[:, None] * states + np.arange(states)
        return np.bincount(cell.ravel(), by_store.ravel(), areas * states).reshape(areas, states)

    def before_dispatch(self, soc: Floats, step: Integers) -> Floats:
        """The state of charge after a step's self-discharge and inflow, before any spill."""
        soc = soc * self.retention
        for inflow in self.inflows:
            soc[inflow.store] += inflow.by_step[step]
        return soc

    def direct_inflow(self, step: Integers) -> tuple[Floats, Floats]:
        """Stores by states: the MW that cannot be stored, and those that storing would lose."""
        unstorable, lost = np.zeros((2, len(self), len(step) if self.direct_inflows else 1))
        for inflow in self.direct_inflows:
            unstorable[inflow.store] = inflow.unstorable[step]
            lost[inflow.store] = inflow.lost_in_store[step]
        return unstorable, lost

    def idle(
        self,
        soc: Floats,
        is_out: Flags,
        since: Integers,
        step: Integers,
        first: Integers | int = -1,
    ) -> tuple[Floats, Floats]:
        """The state of charge as `step` begins, and the share of one more MWh that is still there.

        Nothing has been discharged from the step `since`, and all that could charge were full.
        `first` is the year's first step, in which no refill overrules the initial charge.
        """
        since = np.broadcast_to(since, soc.shape).copy()
        soc, carried = soc.copy(), np.ones(soc.shape)
        for stores, began in self.refills:
            is_due = began[step] >= np.maximum(since[stores], first + 1)
            soc[stores] = np.where(is_due, self.energy[stores], soc[stores])
            since[stores] = np.where(is_due, began[step], since[stores])
            carried[stores] = ~is_due
        if not self.inflows and (self.retention == 1).all():
            return soc, carried
        since = np.where(self.charges & ~is_out, step, since)
        decay = self.retention ** (step - since)
        soc *= decay
        carried *= decay
        for store, _, kept, ceiling in self.inflows:
            soc[store] += kept[step] - decay[store] * kept[since[store]]
            most = self.energy[store]
            if ceiling is not None and not self.charge_power[store, 0]:
                most = ceiling[step]
            carried[store] *= soc[store] <= most
            soc[store] = np.minimum(soc[store], most)
        return soc, carried


def _members(storage: Storage, areas: list[str], count: Integers) -> tuple[Integers, Keys]:
    """Each store's row and stream, the more efficient first."""
    blank = ("",) * len(areas)
    kind = keys_of(["store " + area for area in areas], storage.outage_rate, storage.mttr)
    numbers = keys_of(
        *(storage.power, storage.energy, storage.charge_power, storage.efficiency),
        *(storage.initial, storage.min_level, storage.self_discharge, storage.inflow),
        *(storage.inflow_profile or blank, storage.refill or blank, storage.max_days),
    )
    keys = named_keys(storage.name, kind, numbers, storage.power)
    row, key = members(keys, count, keys_of(storage.class_ or blank))
    order = np.argsort(-storage.efficiency[row], kind="stable")
    return row[order], key[order]


def _absences(available: Sequence[Floats | None], years: SampledYears) -> list[OutageIntervals]:
    """When stores are out of service in each weather year, in its own steps."""
    stores = np.flatnonzero([by_step is not None for by_step in available])
    if not len(stores):
        return []
    is_out, plans = np.array([by_step for by_step in available if by_step is not None]) == 0, []
    for first, after in pairwise(years.first_step):
        which, edges = np.nonzero(np.diff(is_out[:, first:after], prepend=False, append=False))
        sizes = np.ones(len(edges) // 2)
        plans.append(OutageIntervals(stores[which[::2]], edges[::2], edges[1::2], sizes))
    return plans


def _inflow(
    mwh: Floats, retention: float, energy: float, began: Integers | None, years: SampledYears
) -> tuple[Floats, Floats, Floats | None]:
    if retention == 1:
        return mwh, np.append(0.0, np.cumsum(mwh)), None
    amounts = mwh.tolist()
    kept = accumulate(amounts, lambda soc, more: soc * retention + more, initial=0.0)
    is_full = np.zeros(len(mwh) + 1, dtype=bool)
    is_full[years.first_step if began is None else np.append(years.first_step, began)] = True
    # An endless inflow just before a step makes it begin full.
    amounts = np.where(is_full[1:], np.inf, mwh).tolist()
    most = accumulate(amounts, lambda x, more: min(x * retention + more, energy), initial=energy)
    return mwh, np.array(list(kept)), np.array(list(most))


def _period_began(period: str, timeline: Timeline, periods: tuple[str, ...]) -> Integers:
    """For each step, the first step of its day, week, month or year."""
    began = np.zeros(len(timeline), dtype=np.int64)
    for run in timeline.runs:
        part = timeline.part(run)
        try:
            number = _period_numbers(period, part, timeline.years is not None)
        except GridrelError as error:
            error.row, error.column = periods.index(period) + 1, "refill"
            raise
        first = run.start + np.append(0, np.flatnonzero(np.diff(number)) + 1)
        began[first] = first
    return np.maximum.accumulate(began)


def _period_numbers(period: str, timeline: Timeline, is_one_year: bool) -> Floats:
    """Numbers that change as a period begins. With timestamps, a week begins on Monday."""
    start = timeline.start
    if period == "day":
        return timeline.day
    if period == "week":
        thursday = 0 if start is None else start[0].astype("datetime64[D]").astype(np.int64) + 3
        return (timeline.day + thursday) // 7
    if period == "month":
        return timeline.month("storage")
    if is_one_year:
        return np.zeros(len(timeline))
    if start is None:
        return (timeline.clock + INSTANT) // year_length(float(timeline.lengths.sum()))
    month = start[0].astype("datetime64[M]")
    years = int((start.max().astype("datetime64[M]") - month).astype(np.int64)) // 12
    due = (month + 12 * np.arange(1, years + 1)).astype(start.dtype) + (start[0] - month)
    return np.searchsorted(due, np.maximum.accumulate(start), side="right")
