"""Sampled days: each is drawn with as much of its past as the stores can remember.

Stores discharge only in critical steps. If they are all sure to have filled between two of those,
whatever they held before, nothing earlier matters. A day whose past shows no such gap is drawn
again from further back, and in the end from the start of its year. So the result is exact for any
store. It is quick only for those that recover.
"""

import math

import numpy as np

from gridrel.arrays import Flags, Floats, Integers, ranges
from gridrel.engines.sequential._critical_periods import CriticalPeriods, Screen, disturbances
from gridrel.engines.sequential._outage_intervals import OutageIntervals, Runs
from gridrel.engines.sequential._outages import Anchors
from gridrel.engines.sequential._sampler import Weights
from gridrel.engines.sequential._stores import SLOWEST_RECOVERY

_CELLS_AT_ONCE = 2**19
_GROWTH = 4


class DayScreen(Screen):
    """It keeps every step from a day's first critical one to its last, so it needs no tail."""

    @property
    def first_past(self) -> int:
        """The steps drawn before a day at first. Most stores fill in the night, within the day."""
        stores, hours = self.model.stores, self.model.years.step_hours
        filling = 0.0 if stores is None else min(stores.steps_to_fill, SLOWEST_RECOVERY / hours)
        # The same for most systems, so that those which share a proposal can share their draws.
        return math.ceil(max(filling, 5 / hours)) + 1

    @property
    def years_at_once(self) -> int:
        return self._together(self.first_past)

    def draw(self, chosen: Integers, tail: int = 0) -> CriticalPeriods:
        days = self.sampler.anchors(chosen)
        assert days is not None
        left, past = np.arange(len(chosen)), self.first_past
        parts: list[CriticalPeriods] = []
        while len(left):
            unsure = []
            for some in np.array_split(left, -(-len(left) // self._together(past))):
                part, again = self._attempt(chosen[some], days.select(some), past)
                parts.append(part)
                unsure.append(some[again])
            left, past = np.concatenate(unsure), _GROWTH * (past + self._steps_a_day // 4)
        return CriticalPeriods.joined(parts).in_order()

    @property
    def _steps_a_day(self) -> int:
        return math.ceil(24 / self.model.years.step_hours)

    def _together(self, past: int) -> int:
        model = self.model
        steps = min(past + self._steps_a_day, model.years.span)
        cells = steps * (model.transport.areas + model.circuits.failing / 4 + 1)
        return max(int(_CELLS_AT_ONCE / (cells + len(self.sampler.members) / 4)), 1)

    def _attempt(self, chosen: Integers, days: Anchors, past: int) -> tuple[CriticalPeriods, Flags]:
        """The periods of the days that `past` steps settle, and which days they do not."""
        model, span = self.model, self.model.years.span
        reach = days._replace(first=np.maximum(days.first - past, 0))
        drawn = self.sampler.draw(chosen, reach)
        runs = Runs(model.years, chosen, reach.first, reach.stop)
        history, step = runs.history, runs.item
        placed = runs.placed(drawn.units), runs.placed(drawn.circuits)
        net_load, out = self._conditions(history, step, *placed, drawn.normals)
        shares = model.circuits.shares.take(step, axis=1)
        is_critical = model.is_short(net_load + self.margin[:, None], out, shares)
        critical = np.flatnonzero(is_critical)

        # From here steps are counted along the runs. The one before a day tells if an event is new.
        whose, day = history[critical], runs.offset[:-1] + days.first - reach.first
        is_same = np.diff(whose, prepend=-1) == 0
        previous = np.append(-1, critical[:-1])
        gap = np.where(is_same, previous + 1, runs.offset[whose])
        last = np.full(len(chosen), -1)
        last[whose] = critical
        has_risk = last >= day
        may_end = np.flatnonzero(has_risk[whose] & (~is_same | (previous < day[whose] - 1)))
        gaps = gap[may_end], critical[may_end], last[whose[may_end]]
        ends = may_end[self._is_recovered(*gaps, step, net_load, out, runs.placed(drawn.stores))]
        begin = np.where(reach.first == 0, runs.offset[:-1], -1)
        begin[whose[ends]] = gap[ends]
        is_kept = has_risk & (begin >= 0)

        to_moment = np.arange(len(chosen)) * span + reach.first - runs.offset[:-1]
        causes = critical[is_kept[whose] & (critical >= begin[whose])]
        if model.stores is not None:
            others = disturbances(model, causes + to_moment[history[causes]], drawn.stores)
            others = others[others >= (begin + to_moment)[others // span]]
            causes = np.append(causes, others - to_moment[others // span])
        first = last + 1
        np.minimum.at(first, history[causes], causes)
        whose, kept = ranges(first, last + 1)

        shift = (chosen - np.arange(len(chosen))) * span
        bounds = first + to_moment, np.where(is_kept, last + 1 + to_moment, -1)
        units, stores = (_meeting(part, *bounds, span) for part in (drawn.units, drawn.stores))
        weights = self.sampler.weigh(chosen, days, drawn)
        is_unsure = has_risk & ~is_kept
        periods = CriticalPeriods(
            kept + (to_moment + shift)[whose],
            is_critical[kept],
            net_load.take(kept, axis=1),
            out.take(kept, axis=1),
            units.shifted(shift[units.start // span]),
            stores.shifted(shift[stores.start // span]),
            Weights(*(column.compress(~is_unsure, axis=-1) for column in weights)),
            np.array([len(chosen), len(step)]),
        )
        return periods, is_unsure

    def _is_recovered(
        self,
        first: Integers,
        after: Integers,
        last: Integers,
        step: Integers,
        net_load: Floats,
        out: Integers,
        outages: OutageIntervals,
    ) -> Flags:
        """Whether every store is refilled, or charges from empty to full, in each of these gaps.

        A store that is then out until the `last` critical step may hold anything.
        """
        model, stores = self.model, self.model.stores
        if stores is None or not len(first):
            return np.ones(len(first), dtype=bool)
        is_full = np.zeros((len(stores), len(first)), dtype=bool)
        which, gap = ranges(*np.searchsorted(after, [outages.start, outages.end]))
        stays_out = outages.end[which] > last[gap]
        is_full[outages.row[which[stays_out]], gap[stays_out]] = True
        for refilled, began in stores.refills:
            refilled = refilled[~stores.needs_topping_up[refilled]]
            is_full[refilled] |= began[step[after]] >= step[first]
        if stores.charges.any():
            gap, at = ranges(first, after)
            charging = stores.charge_power[:, 0] * stores.size * self.growth[stores.row]
            more = self.margin + np.bincount(stores.area, charging, len(self.margin))
            shares = model.circuits.shares.take(step[at], axis=1)
            is_ample = ~model.is_short(
                net_load.take(at, 1) + more[:, None], out.take(at, 1), shares
            )
            ample = np.bincount(gap, is_ample, len(first)) + np.zeros((len(stores), 1))
            if len(outages.row):
                at, gap = at[is_ample], gap[is_ample]
                which, missed = ranges(*np.searchsorted(at, [outages.start, outages.end]))
                np.subtract.at(ample, (outages.row[which], gap[missed]), 1.0)
            leaked = (after - first) * stores.energy * (1 - stores.retention)
            is_full |= stores.charges & (ample * stores.gain - leaked >= stores.energy)
        return np.asarray(is_full.all(axis=0))


def _meeting(
    intervals: OutageIntervals, first: Integers, after: Integers, span: int
) -> OutageIntervals:
    """Those that hold any of their own history's moments from `first` until `after`."""
    place = intervals.start // span
    return intervals.select(
        (intervals.end > first.take(place)) & (intervals.start < after.take(place))
    )
