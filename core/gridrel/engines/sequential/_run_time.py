"""What sampled years cost, in nominal seconds of one core.

They are reckoned from counts and never from a clock, so every machine draws the same lines.
`tests/benchmarks/storage.py costs` sets them beside measured times.
"""

from typing import NamedTuple

import numpy as np

from gridrel import budget
from gridrel.arrays import Floats, Integers, union
from gridrel.engines.flows import seconds_a_case
from gridrel.engines.sequential._critical_periods import CriticalPeriods, Screen, disturbances
from gridrel.engines.sequential._sampled_years import WINDOW, SampledDays

_SHORTEST_BATCH = 1.0


class Workload(NamedTuple):
    """For all the years, from a few of them."""

    years_a_batch: int
    kept_bytes: float
    drawing: float
    a_trial: float  # but for what any number of trials cost together
    together: float
    by_area: float  # more for each trial, to share its deficits out


class RunTime:
    def __init__(self, screen: Screen) -> None:
        self._screen, self._model = screen, screen.model
        self._transport = screen.model.transport
        self._stores = len(screen.model.stores or ())

    def drawing(self, histories: int, work: Floats | None = None, has_tables: bool = True) -> float:
        """`work` is that of a mean history, as `CriticalPeriods` counts it."""
        model, screen, proposal = self._model, self._screen, self._screen.sampler.proposal
        members, years = screen.sampler.members, model.years
        weighing = 0.0
        if proposal is not None:
            a_step = 1.5e-8 * len(proposal.cuts) + 1e-8 * len(proposal.tilted) * proposal.is_tilted
            weighing = a_step * len(proposal.steps) / len(years.share)
        if isinstance(years, SampledDays):
            draws, steps = (1.0, 30 / years.step_hours) if work is None else work
            a_step = 3e-8 + 1.5e-8 * (self._transport.areas + model.circuits.failing / 4)
            a_step += self._an_outage * screen.outages_a_year / years.span
            seconds = draws * (1e-6 + 5e-8 * len(members) + weighing / 40) + steps * a_step
        else:
            seconds = self.whole_year() + weighing
            if proposal is not None:
                seconds += 2e-8 * screen.outages_a_year + 1e-7 * len(members) * proposal.is_tilted
        seconds *= histories
        if members.rates and has_tables:
            weathers = histories * len(years.share) / years.count
            builds = min(histories / screen.years_at_once + weathers, histories)
            seconds += builds * 4e-8 * len(members.kinds[0]) * years.span
        return seconds

    def days_a_year(self, sample: CriticalPeriods) -> float:
        """How many sampled days like these cost as much as a whole year."""
        sampled = len(sample.weights.history)
        a_day = self.drawing(1, sample.work / sampled, has_tables=False)
        return (
            1.5 * self.whole_year() / (a_day + len(sample.moment) / sampled * self._a_state() / 2)
        )

    def whole_year(self) -> float:
        """Drawing one plainly."""
        model, screen = self._model, self._screen
        window = 8e-9 * (self._transport.areas + model.circuits.failing / 4)
        window += self._transport.seconds_a_state / 10 * bool(self._transport.arcs)
        outages = screen.outages_a_year + len(screen.sampler.members)
        return self._an_outage * outages + window * model.years.span / WINDOW + 1e-7

    @property
    def _an_outage(self) -> float:
        units = self._model.units
        return 5e-8 + 5e-8 * bool(units.maintenance) + 1.5e-7 * bool(units.outages.rates)

    def keeping(self, moments: float) -> float:
        return moments * (4e-8 + 2e-8 * self._transport.areas)

    def screening(self, states: float) -> float:
        return states * (2e-8 + self._transport.seconds_a_state / 3)

    def levelling(self, states: float, rounds: float) -> float:
        """One step of the dispatch."""
        return self._step_overhead(rounds) + states * self._a_state()

    def sharing(self, states: int, mw: Floats, policy: str | None) -> float:
        seconds = states * (5e-8 + self._transport.seconds_a_state / 2)
        if policy is None:
            return seconds
        cases = np.count_nonzero(mw, axis=1)
        return seconds + 1e-7 * cases.sum() + cases @ seconds_a_case(self._transport, policy) / 2

    def workload(self, sample: CriticalPeriods) -> Workload:
        """From the critical periods of a few histories."""
        sampled = len(sample.weights.history)
        model, transport, stores = self._model, self._transport, self._model.stores
        years, critical = model.years, sample.moment[sample.is_critical]
        kept, events = len(sample.moment) / sampled, len(critical) / sampled
        size = sample.nbytes / sampled
        drawing = self.drawing(years.count, sample.work / sampled) / years.count
        drawing += self.keeping(3 * kept) + self.screening(3 * events)
        a_trial = self.screening(events) + events * (5e-8 + transport.seconds_a_state / 2)
        by_area = events * (3e-7 + seconds_a_case(transport, "shared").sum() / 4)
        together, working = 0.0, 3 * size + 64 * (transport.areas + 1) * (1 + events)
        if stores is not None:
            visits, depth = self._walking(
                union(critical, disturbances(model, critical, sample.store_outages)), sampled
            )
            a_trial += 1.2 * visits * self._a_state()
            together = depth * self._step_overhead(min(transport.areas, 2.5))
            working += 40 * len(stores) * (visits + 1)
        # A batch is long enough for the steps of its dispatch to cost little beside it.
        wanted = max(_SHORTEST_BATCH, 8 * together) / (drawing + a_trial + by_area)
        most = min(wanted, budget.BYTES_AT_ONCE / 2 / working, budget.YEARS_AT_ONCE)
        batches = -(-years.count // int(max(most, 1)))
        return Workload(
            -(-years.count // batches),
            size * years.count,
            drawing * years.count,
            a_trial * years.count,
            together * batches,
            float(by_area) * years.count,
        )

    def _walking(self, events: Integers, sampled: int) -> tuple[float, float]:
        """The steps dispatched in a mean year, and those that must follow one another."""
        stores, years = self._model.stores, self._model.years
        assert stores is not None
        filling = min(stores.steps_to_fill + 1, self._screen.tail + 1)
        gaps = np.diff(events, append=events[-1:] + 1)
        ends_year = np.diff(events // years.span, append=-1) != 0
        # A store that starts low may have all of its energy to take.
        most = np.where(events % years.span == 0, stores.steps_to_fill + 1, filling)
        steps = np.where(ends_year, 1, np.minimum(gaps, most))
        # A store that stays drawn down links all the events of a year.
        lasts = len(stores.limited) or not stores.charges.all()
        ends_chain = ends_year if lasts else ends_year | (gaps > filling)
        chain = np.cumsum(ends_chain) - ends_chain
        longest = np.bincount(chain, steps).max(initial=0)
        return steps.sum() / sampled, min(2 * longest + filling, years.span)

    def _step_overhead(self, rounds: float) -> float:
        flows = self._transport.seconds_a_call * (self._transport.areas > 1)
        inflows = 0 if self._model.stores is None else len(self._model.stores.inflows)
        return 1.5e-4 + 1e-5 * inflows + rounds * (1e-4 + flows)

    def _a_state(self) -> float:
        flows = self._transport.seconds_a_state * (self._transport.areas > 1)
        return 2e-7 + 1e-7 * self._stores + flows
