"""Changes to a system, tried on the same critical periods, and the deficits that they leave."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Flags, Floats, Integers, totals_by, union
from gridrel.engines.flows import columns, deficits
from gridrel.engines.sequential._critical_periods import CriticalPeriods, Screen, disturbances
from gridrel.engines.sequential._deficits import Deficits
from gridrel.engines.sequential._model import Change
from gridrel.engines.sequential._outage_intervals import OutageIntervals
from gridrel.engines.sequential._run_time import RunTime


class Events(NamedTuple):
    """The moments that a dispatch may not skip, by trial and then in order of time."""

    trial: Integers
    moment: Integers


class Trials:
    """Several trials on the critical periods of some years. `spend` is told of nominal seconds."""

    def __init__(
        self,
        screen: Screen,
        periods: CriticalPeriods,
        trials: Sequence[Change],
        spend: Callable[[float], None],
    ) -> None:
        self.model, self.trials, self.spend = screen.model, trials, spend
        self.run_time, self.screen, self._tail = RunTime(screen), screen, screen.tail
        self._added = np.array([trial.load for trial in trials]).T
        self._adopt(periods)
        found = [self._events(number) for number in range(len(trials))]
        trial = np.arange(len(trials)).repeat([len(moments) for moments in found])
        self.events = Events(trial, np.concatenate(found))

    def find(self, moments: Integers) -> tuple[Integers, Flags]:
        """Each moment's place in the critical periods, and whether it is there at all."""
        kept = self.periods.moment
        place = np.minimum(np.searchsorted(kept, moments), len(kept) - 1)
        return place, kept[place] == moments

    def conditions(self, trial: Integers, place: Integers, step: Integers) -> tuple[Floats, Floats]:
        """The net load and the limits."""
        net_load = self._net_load.take(self._net_load_from[trial] + place, axis=1)
        net_load += self._added.take(trial, axis=1)
        return net_load, self.model.limits(self.periods.circuits_out.take(place, axis=1), step)

    def widen(self, years: Integers) -> None:
        """Draw these years again, and keep more of them."""
        self._tail = min(4 * self._tail, self.model.years.span)
        together = self.screen.years_at_once
        self.spend(self.run_time.drawing(len(years)))
        parts = (years[first : first + together] for first in range(0, len(years), together))
        wider = CriticalPeriods.joined([self.screen.draw(part, self._tail) for part in parts])
        self.spend(self.run_time.keeping(len(wider.moment)))
        self._adopt(self.periods.widened(wider, years, self.model.years.span))

    def unit_outages_at(self, moments: Integers) -> OutageIntervals:
        """Those that hold any of these kept moments, counted among them."""
        intervals = self.periods.unit_outages
        start, end = np.searchsorted(moments, [intervals.start, intervals.end])
        return intervals._replace(start=start, end=end).select(start < end)

    def deficits(
        self, discharged: Floats | None, policy: str | None, years: range
    ) -> list[Deficits]:
        """What is left after stores have `discharged` MW in each area at each event.

        Without a policy it is the system's alone.
        """
        model, (trial, moment) = self.model, self.events
        transport, layout = model.transport, model.years
        place, step, history = self.find(moment)[0], layout.step_of(moment), moment // layout.span
        mw = np.zeros((1 if policy is None else transport.areas + 1, len(moment)))
        for chunk in transport.chunks(len(moment)):
            net_load, limit = self.conditions(trial[chunk], place[chunk], step[chunk])
            if discharged is not None:
                net_load -= discharged[:, chunk]
            if policy is None:
                mw[0, chunk] = transport.least_deficit(net_load, limit)
            else:
                load = self.screen.sampler.load(history[chunk], step[chunk])
                mw[:, chunk] = deficits(transport, policy, net_load, limit, load)
            self.spend(self.run_time.sharing(net_load.shape[1], mw[:, chunk], policy))
        is_short = (mw[-1] > 0) & model.counted[step]
        trial, moment, history, step, mw = columns(is_short, trial, moment, history, step, mw)
        follows = (np.diff(moment, prepend=-2) == 1) & (np.diff(trial, prepend=-1) == 0)
        is_new = ~(follows & (np.roll(mw, 1, axis=1) > 0))
        weight, weights = self.weight_at(moment), self.periods.weights
        counted = np.flatnonzero(weight)
        parts = np.split(counted, np.searchsorted(trial[counted], np.arange(1, len(self.trials))))
        by_year = self.yearly(np.vstack([weights.weight, weights.controls]), weights.history, years)
        records = layout.year_of(history), history, step, mw, is_new, weight
        every = Deficits(layout.whole, *records, by_year[0], by_year[1:])
        return list(map(every.select, parts))

    def weight_at(self, moments: Integers) -> Floats:
        """That of each moment's history; or 0 before the sampled day, and in steps not counted."""
        layout, weights = self.model.years, self.periods.weights
        history, step = np.divmod(moments, layout.span)
        place = history - weights.history[0]
        is_counted = (step >= weights.first[place]) & self.model.counted[layout.step_of(moments)]
        return weights.weight[place] * is_counted

    def yearly(self, values: Floats, history: Integers, years: range) -> Floats:
        """Rows by sampled years, from rows of values in these histories."""
        return totals_by(self.model.years.year_of(history) - years.start, values, len(years))

    def _adopt(self, periods: CriticalPeriods) -> None:
        """Trials that scale no unit share one copy of the net load."""
        self.periods, units, kept = periods, self.model.units, len(periods.moment)
        growths = [trial.units - self.screen.factor for trial in self.trials]
        is_scaled = np.array([growth.any() for growth in growths])
        self._net_load = periods.net_load
        self._net_load_from = np.cumsum(is_scaled) * is_scaled * kept
        if is_scaled.any():
            step = self.model.years.step_of(periods.moment)
            intervals, net_loads = self.unit_outages_at(periods.moment), [periods.net_load]
            for growth in filter(np.any, growths):
                lost = units.lost(growth, intervals.select(growth[intervals.row] != 0), step)
                net_loads.append(periods.net_load - units.available(growth, step, kept) + lost)
            self._net_load = np.hstack(net_loads)
            self.spend(self.run_time.keeping(kept * int(is_scaled.sum())))

    def _events(self, number: int) -> Integers:
        model, periods, trial = self.model, self.periods, self.trials[number]
        place, headroom = np.flatnonzero(periods.is_critical), model.headroom(trial)
        moment = periods.moment[place]
        if self._net_load_from[number] or (headroom != self.screen.margin).any():
            net_load = (
                self._net_load.take(self._net_load_from[number] + place, axis=1) + headroom[:, None]
            )
            shares = model.circuits.shares.take(model.years.step_of(moment), axis=1)
            moment = moment[model.is_short(net_load, periods.circuits_out.take(place, 1), shares)]
            self.spend(self.run_time.screening(len(place)))
        if model.stores is None:
            return moment
        others = disturbances(model, moment, periods.store_outages)
        # A sampled day leaves out those that its stores are sure to have got over.
        others = others[self.find(others)[1]]
        return union(moment, others) if len(others) else moment
