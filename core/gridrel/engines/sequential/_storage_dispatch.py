"""The dispatch of stores through sampled years.

Only events are visited, and the steps after them until all that can charge is full. Events close
together make an episode. All episodes are first walked at once, each from the state that the
stores would have if nothing had happened earlier in its year. Where the episode before it then
ends in another state, it is walked again from that. So the result is that of walking every step.
"""

from typing import NamedTuple

import numpy as np

from gridrel.arrays import NOISE, Flags, Floats, Integers, joined
from gridrel.engines.flows import columns
from gridrel.engines.sequential._levelling import Bids, Sharing, dispatch_step
from gridrel.engines.sequential._stores import Stores
from gridrel.engines.sequential._trials import Trials

_NEVER = 2**62
_CELLS_A_STEP = 2**18
# Events this many hours apart begin a new episode, however slowly the stores fill.
_LONGEST_GAP = 12
_MORNING = 6
_ROUNDS_TOGETHER = 3


class Visits(NamedTuple):
    """Steps as they were dispatched, with what it takes to follow one more MWh through them."""

    episode: Integers
    run: Integers  # how many times that episode had been begun
    moment: Integers
    output: Floats
    share: Floats
    group: Integers
    is_short: Flags
    passes_on: Flags  # whether a store with one more MWh would leave it to its group at once
    carried: Floats  # the share of one more MWh after this step that reaches the next visit
    gain: Floats  # the MWh that a store's charge moves by, for one more MWh of output
    unstorable: Floats  # the MW of inflow that pass to the grid, beside `output`


class _Served(NamedTuple):
    sharing: Sharing
    passes_on: Flags
    spills: Flags
    gain: Floats
    unstorable: Floats


class Dispatch:
    """A *state* has rows for each store's state of charge and, for those with `max_days`, rows
    for the days left and for whether it has discharged today.
    """

    def __init__(self, trials: Trials, stores: Stores, is_recorded: bool = False) -> None:
        self._trials, self._stores, self._years = trials, stores, trials.model.years
        self._size = np.array([trial.stores[stores.row] * stores.size for trial in trials.trials]).T
        transport = trials.model.transport
        self._lanes = max(_CELLS_A_STEP // (len(stores) + transport.areas + transport.arcs), 64)
        self._outages = _StoreOutages(trials, stores)
        trial, moment = trials.events
        self._moments = np.append(moment, _NEVER)
        year = moment // self._years.span
        begins_year = (np.diff(trial, prepend=-1) > 0) | (np.diff(year, prepend=-1) != 0)
        self._can_recover = stores.can_recover
        if self._can_recover:
            # The longest episode sets how many steps are walked, so each is one day. It runs from
            # the morning, when stores are likeliest to be full.
            step = np.maximum(self._years.step_of(moment) - int(_MORNING / stores.step_hours), 0)
            begins = np.diff(self._years.day_of(step), prepend=0) != 0
        else:
            gap = min(stores.steps_to_fill, _LONGEST_GAP / stores.step_hours) + 1
            begins = np.diff(moment, prepend=0) > gap
        self._first = np.flatnonzero(begins | begins_year)
        self._after = np.append(self._first[1:], len(moment))
        self._follows = np.append(~begins_year[self._first], False)
        # For each episode, the state that it was walked from, and that which the last one left.
        self._assumed = self._undisturbed(moment[self._first])
        self._reached = self._assumed.copy()
        self._is_cut_short = np.zeros(len(self._first), dtype=bool)
        self._runs = np.zeros(len(self._first), dtype=np.int64)
        self._visits: list[Visits] | None = [] if is_recorded else None
        self._discharged = np.zeros((transport.areas, len(moment)))

    def run(self) -> Floats:
        """Areas by events: the MW that stores discharge."""
        is_due = np.ones(len(self._first), dtype=bool)
        # Stores that soon forget are mostly right after a few rounds of walking all that is wrong.
        rounds = _ROUNDS_TOGETHER if self._can_recover else 0
        while is_due.any():
            self._walk(is_due, goes_on=rounds < 0 or not self._can_recover)
            if self._is_cut_short.any():
                moments = self._trials.events.moment[self._first[self._is_cut_short]]
                self._trials.widen(np.unique(moments // self._years.span))
            is_wrong = self._is_wrong(np.arange(len(self._first)))
            is_due, rounds = is_wrong, rounds - 1
            if rounds < 0:
                is_due = is_wrong & ~(self._follows[:-1] & np.roll(is_wrong, 1))
        return self._discharged

    def visits(self) -> Visits:
        """Those that stand, in order of time. It is for one trial that has been run."""
        assert self._visits
        every = joined(self._visits)
        last = np.flatnonzero(every.run == self._runs[every.episode])
        return Visits(*columns(last[np.argsort(every.moment[last])], *every))

    def _is_wrong(self, episodes: Integers) -> Flags:
        assumed, reached = columns(episodes, self._assumed, self._reached)
        differs = (abs(assumed - reached) > NOISE / 100 * abs(reached)).any(axis=0)
        return differs | self._is_cut_short[episodes]

    def _begin(self, episodes: Integers) -> None:
        self._assumed[:, episodes] = self._reached[:, episodes]
        self._is_cut_short[episodes] = False
        self._runs[episodes] += 1

    def _walk(self, is_due: Flags, goes_on: bool) -> None:
        """Walk the episodes that are due and, if it `goes_on`, any that this shows wrong."""
        trials, moments = self._trials, self._moments
        episode = np.flatnonzero(is_due)
        self._begin(episode)
        event, state = self._first[episode], self._assumed.take(episode, axis=1)
        now = moments[event]
        while len(episode):
            place, is_kept = trials.find(now)
            if not is_kept.all():
                self._is_cut_short[episode[~is_kept]] = True
                episode, event, now, place, state = columns(
                    is_kept, episode, event, now, place, state
                )
            for first in range(0, len(episode), self._lanes):
                chunk = slice(first, first + self._lanes)
                self._step(episode[chunk], event[chunk], now[chunk], place[chunk], state[:, chunk])
            is_over = event == self._after[episode]
            going = ~is_over | (self._follows[episode + 1] & (now < moments[event]))
            arrived = np.flatnonzero(~going & self._follows[episode + 1])
            if len(arrived):
                episode[arrived] += 1
                entered = episode[arrived]
                self._reached[:, entered] = state[:, arrived]
                going[arrived] = ~is_due[entered] & self._is_wrong(entered) & goes_on
                self._begin(entered[going[arrived]])
            episode, event, now, state = columns(going, episode, event, now, state)

    def _step(
        self, episode: Integers, event: Integers, now: Integers, place: Integers, state: Floats
    ) -> None:
        """Dispatch one step, and move `event`, `now` and `state` on to the next that matters."""
        stores, step = self._stores, self._years.step_of(now)
        trial = self._trials.events.trial[self._first[episode]]
        is_out, _, repair = self._outages.at(now)
        sharing, passes_on, spills, gain, unstorable = self._serve(
            trial, place, step, is_out, state
        )
        is_event = self._moments[event] == now
        output = np.maximum(sharing.output, 0.0) + unstorable
        discharged = stores.by_area(output, len(self._discharged))
        self._discharged[:, event[is_event]] = discharged.compress(is_event, axis=1)
        event += is_event

        is_waiting = stores.charges & (self._parts(state)[0] < stores.energy)
        is_waiting |= stores.never_rests | (is_out & stores.needs_topping_up[:, None])
        is_waiting &= self._size.take(trial, axis=1) > 0
        wake = np.where(is_waiting, repair, _NEVER).min(axis=0)
        is_last = (event == self._after[episode]) & ~self._follows[episode + 1]
        then = np.where(is_last, now, np.minimum(self._moments[event], wake))
        carried = self._idle(state, is_out, step + ~is_last, step + then - now)
        if self._visits is not None:
            own = episode.copy(), self._runs[episode], now.copy(), *sharing[:4]
            self._visits.append(Visits(*own, passes_on, carried * ~spills, gain, unstorable))
        now[:] = then

    def _serve(
        self, trial: Integers, place: Integers, step: Integers, is_out: Flags, state: Floats
    ) -> _Served:
        """Discharge and charge. Inflow that cannot be stored goes first, like a unit's output."""
        trials, stores, transport = self._trials, self._stores, self._trials.model.transport
        size, hours = self._size.take(trial, axis=1), stores.step_hours
        soc, days_left, has_discharged = self._parts(state)
        may_discharge = ~is_out
        may_discharge[stores.limited] &= (days_left > 0) | (has_discharged > 0)
        before = stores.before_dispatch(soc, step)
        usable, room = before - stores.floor, stores.energy - before
        unstorable, lost = stores.direct_inflow(step)
        power, most = stores.power - unstorable, np.maximum(usable, 0.0) / hours
        unstorable = unstorable * size * ~is_out
        net_load, limit = trials.conditions(trial, place, step)
        if stores.direct_inflows:
            net_load = net_load - stores.by_area(unstorable, transport.areas)
            most = np.minimum(most + lost, most / stores.inflow_efficiency)
        discharge = np.minimum(most, power) * may_discharge
        charge = np.minimum(np.maximum(room, 0.0) / hours / stores.efficiency, stores.charge_power)
        remaining = (usable + lost * hours) / stores.power
        bids = Bids(discharge * size, charge * size * ~is_out, remaining, stores.power * size)
        sharing = dispatch_step(stores, transport, bids, net_load, limit)
        trials.spend(trials.run_time.levelling(len(step), sharing.rounds))

        mwh = hours * sharing.output / np.maximum(size, 1e-300)
        gain = np.where(mwh < 0, stores.efficiency, 1.0)
        after = before - mwh * gain
        if stores.direct_inflows:
            # Inflow that is used as it arrives escapes the loss of being stored.
            saved = np.maximum(mwh, 0.0) * (1 - stores.inflow_efficiency)
            after += np.minimum(saved, lost * hours)
            is_direct = (mwh >= 0) & (saved < lost * hours * (1 - NOISE))
            gain = np.where(is_direct, stores.inflow_efficiency, gain)
        is_full = after >= stores.energy * (1 - NOISE / 1000)
        soc[:] = np.where(is_full, stores.energy, after)
        discharges = sharing.output[stores.limited] > transport.noise
        days_left -= discharges > has_discharged
        np.maximum(has_discharged, discharges, out=has_discharged)
        runs_out = may_discharge & (usable >= -transport.noise) & (discharge < power)
        passes_on = (sharing.share > 0) | (runs_out & sharing.is_short[stores.area])
        passes_on |= is_full & (mwh < 0)
        return _Served(sharing, passes_on, after > stores.energy * (1 + NOISE), gain, unstorable)

    def _idle(self, state: Floats, is_out: Flags, since: Integers, step: Integers) -> Floats:
        """Carry the state to the start of `step`. Gives the share of one more MWh that lasts."""
        stores, day = self._stores, self._years.day_of
        soc, days_left, has_discharged = self._parts(state)
        soc[:], carried = stores.idle(soc, is_out, since, step)
        if len(stores.limited):
            is_same_year = stores.year_began[step] < since
            days_left[:] = np.where(is_same_year, days_left, stores.max_days)
            has_discharged *= is_same_year & (day(step) == day(since - 1))
        return carried

    def _undisturbed(self, moments: Integers) -> Floats:
        """The states at these moments, if nothing had been discharged in their years."""
        stores, step = self._stores, self._years.step_of(moments)
        first = step - moments % self._years.span
        is_out, failed, _ = self._outages.at(moments)
        soc = np.where(stores.charges & (step > first), stores.energy, stores.initial)
        since = np.where(stores.charges, step - (moments - failed) * is_out, first)
        soc, _ = stores.idle(soc, is_out, since, step, first)
        days = stores.max_days + np.zeros(len(moments))
        return np.vstack([soc, days, 0 * days])

    def _parts(self, state: Floats) -> tuple[Floats, Floats, Floats]:
        stores, limited = len(self._stores), len(self._stores.limited)
        return state[:stores], state[stores : stores + limited], state[stores + limited :]


class _StoreOutages:
    def __init__(self, trials: Trials, stores: Stores) -> None:
        intervals, self._stores = trials.periods.store_outages, stores
        self._stride = trials.model.years.count * trials.model.years.span
        self._start = np.append(np.sort(intervals.row * self._stride + intervals.start), _NEVER)
        self._end = np.append(np.sort(intervals.row * self._stride + intervals.end), _NEVER)
        # Self-discharge against an inflow has no simple sum, so such a store is never left idle.
        self._can_idle = np.ones((len(stores), 1), dtype=bool)
        for inflow in stores.inflows:
            self._can_idle[inflow.store] = inflow.ceiling is None

    def at(self, moments: Integers) -> tuple[Flags, Integers, Integers]:
        """Stores by moments: whether it is out, since when, and when it may next charge."""
        failing = self._stores.failing
        is_out = np.zeros((len(self._stores), len(moments)), dtype=bool)
        if not len(failing):
            return is_out, moments, moments + 1
        offset = failing[:, None] * self._stride
        interval = np.searchsorted(self._end, offset + moments, side="right")
        failed, repair = np.zeros((2, *is_out.shape), dtype=np.int64)
        failed[failing] = self._start[interval] - offset
        repair[failing] = self._end[interval] - offset
        is_out[failing] = failed[failing] <= moments
        return is_out, failed, np.where(is_out & self._can_idle, repair, moments + 1)
