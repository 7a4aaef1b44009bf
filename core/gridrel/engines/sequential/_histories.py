"""One set of outage histories, on which any number of changes can be tried."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from gridrel import budget, checks
from gridrel.arrays import Floats, Integers, joined
from gridrel.cache import TABLES, content_key
from gridrel.diagnostics import PER_YEAR
from gridrel.engines.flows import checked_policy
from gridrel.engines.monte_carlo import Runner, checked_seed, digest
from gridrel.engines.sequential._control_variates import ControlVariates
from gridrel.engines.sequential._critical_periods import CriticalPeriods, Screen
from gridrel.engines.sequential._days import DayScreen
from gridrel.engines.sequential._deficits import Deficits
from gridrel.engines.sequential._importance import Proposal
from gridrel.engines.sequential._marginal_eens import MarginalEens, marginal_eens
from gridrel.engines.sequential._model import Change, Model
from gridrel.engines.sequential._output_controls import exact_outputs
from gridrel.engines.sequential._run_time import RunTime, Workload
from gridrel.engines.sequential._sampled_years import SampledDays, SampledYears
from gridrel.engines.sequential._sampler import Sampler
from gridrel.engines.sequential._storage_dispatch import Dispatch
from gridrel.engines.sequential._trials import Trials
from gridrel.limits import MAX_AREA_YEARS, MAX_OUTAGES, check_size
from gridrel.system import Network, Storage, as_storage

if TYPE_CHECKING:
    import pandas as pd

_Answer = TypeVar("_Answer")
# What is wanted of some trials on some sampled years.
_YearsQuestion: TypeAlias = Callable[[Trials, range], _Answer]

_UNCHANGED = Change()
# MW, in units of the noise. So much more supply settles every tie that way.
_NUDGE = 1e4
_ROOM_FOR_STORES = 1.02
_BESIDE_FIRST = 6
_DAYS_AT_ONCE = 8192


class Design(NamedTuple):
    """How the histories are drawn. With no proposal they are plain years."""

    proposal: Proposal | None = None
    days: Integers | None = None  # in a sampled year of each weather, in place of the whole year
    means: Floats | None = None  # of the controls, by weather years
    depth: float = 0.0  # the rough mean MW of a deficit

    @property
    def nbytes(self) -> int:
        return 0 if self.proposal is None else self.proposal.nbytes

    @property
    def techniques(self) -> list[str]:
        if self.proposal is None:
            return []
        kind = "years" if self.days is None else "days"
        names = {
            f"importance-sampled {kind}": self.proposal.is_tilted,
            "control variates": self.proposal.controls,
        }
        return [name for name, is_used in names.items() if is_used]


class _DrawPlan(NamedTuple):
    screen: Screen
    workload: Workload
    key: bytes | None  # of its critical periods in the cache, if they fit there


class Histories:
    """The outages of a network and its stores in sampled years.

    Nothing is drawn until it is needed. The critical periods are then cached by content, and drawn
    again from the same streams for a change that is harsher than they allow for.
    """

    def __init__(
        self,
        network: Network,
        storage: Storage | pd.DataFrame | None = None,
        *,
        years: int = 1000,
        seed: int = 0,
        policy: str = "neighbours_first",
        runner: Runner | None = None,
        load_correlation: float = 0.0,
    ) -> None:
        count = checks.one_whole(years, "years", least=1)
        size = count * (len(network.area) + 1)
        check_size(size, MAX_AREA_YEARS, "years", "yearly results", "enter fewer years")
        self.model = Model.of(
            network, as_storage(storage), int(count), checked_seed(seed), load_correlation
        )
        self.years, self.design = self.model.years, Design()
        self.policy, self.runner = checked_policy(policy, network), runner or Runner()
        # Equal for equal systems, whatever their years and seeds.
        self.system_key = digest(replace(self.model, years=self.years.resampled(1, 0)))
        self.key = digest((self.system_key, self.years.count, self.years.seed))
        self.harshest = np.zeros(self.model.transport.areas)
        self.plans: list[_DrawPlan] = []

    def by(self, design: Design, harshest: Floats, years: SampledYears | None = None) -> Histories:
        """The same system, drawn in another way and with room for `harshest` MW more load."""
        other = copy.copy(self)
        other.years = layout = years or self.years
        if design.days is not None:
            layout = SampledDays.within(other.years, design.days)
        other.model, other.design = replace(self.model, years=layout), design
        other.harshest, other.plans = harshest, []
        other.key = digest((self.system_key, other.years.count, other.years.seed, design[:2]))
        return other

    def replay(self, *changes: Change, by_area: bool = False) -> list[Deficits]:
        """The deficits after each change. Changes given together cost less."""
        question = partial(deficits_of, self.policy if by_area else None)
        batches = [
            [deficits for group in answers for deficits in group]
            for answers in self.answers(question, changes, by_area)
        ]
        return [Deficits.joined(parts) for parts in zip(*batches, strict=True)]

    def unchanged(self, by_area: bool = False) -> Deficits:
        """The deficits of the system as it is. Every study begins with them, so they are kept."""
        label = f"unchanged {by_area and self.policy} {[plan.key for plan in self.plans]}"
        key = self.key + content_key(label, self.harshest)
        found = self.runner.cached(key, lambda: self.replay(_UNCHANGED, by_area=by_area)[0])
        if not self.plans:
            # What follows is planned and charged the same, whatever the cache held.
            self._plan([self.model.in_full(_UNCHANGED)])
            self.runner.report()
        return found

    def control_variates(
        self, deficits: Deficits, years: range, first: Floats | None = None
    ) -> ControlVariates:
        """For these sampled years, from any of their replays. Any `first` controls come first."""
        chosen, controls = np.arange(years.start, years.stop), deficits.controls
        weather = self.years.weather_of(chosen)
        if self.design.means is not None:
            controls = controls - self.design.means.take(weather, axis=1)
        if self.design.days is None:
            # The weights of whole years have a mean of 1.
            controls = np.vstack([deficits.year_weight - 1, controls])
        controls = controls if first is None else np.vstack([first, controls[:_BESIDE_FIRST]])
        return ControlVariates(controls, weather, self.years.weight_of(chosen))

    def marginal_eens(self, change: Change = _UNCHANGED, controls: bool = False) -> MarginalEens:
        """What a little more of each thing is worth after the change, and any `controls` for it."""
        nudged = change._replace(load=np.subtract(change.load, _NUDGE * self.model.transport.noise))
        question = partial(marginal_eens, controls)
        found = joined([answers[0] for answers in self.answers(question, [nudged], like=change)])
        if not controls:
            return found
        means = exact_outputs(Sampler(self.model, self.design.proposal))
        self.runner.spend(4e-3 * len(means))
        return found._replace(controls=(found.controls - means[:, :, None])[~np.isnan(means[:, 0])])

    def answers(
        self,
        question: _YearsQuestion[_Answer],
        changes: Sequence[Change],
        by_area: bool = False,
        like: Change | None = None,
    ) -> Iterator[list[_Answer]]:
        """For each batch of years in order, an answer for each group of the changes."""
        trials, runner = list(map(self.model.in_full, changes)), self.runner
        plan, is_drawn = self._plan(trials if like is None else [self.model.in_full(like)])
        workload, before, layout = plan.workload, runner.seconds, self.model.years
        edges = np.unique(layout.year_of(np.arange(0, layout.count, workload.years_a_batch)))
        batches = [range(*pair) for pair in pairwise([*edges.tolist(), self.years.count])]
        seconds = workload.drawing * (not is_drawn) + workload.together
        seconds += len(trials) * (workload.a_trial + by_area * workload.by_area)
        a_batch, done = seconds / len(batches), 0

        def watch(spent: float) -> None:
            # The batches to come are taken to cost as those so far, or as estimated at first.
            usual = (runner.seconds - before) / done if done else max(a_batch, spent)
            runner.report(spent, max(usual, spent) + usual * (len(batches) - done - 1))

        watch(0.0)
        is_here = runner.executor is None
        work = _Batches(plan, batches, trials, question, is_drawn, watch if is_here else None)
        with closing(runner.results(work.run, range(len(batches)), a_batch)) as results:
            for answers, spent in results:
                runner.seconds, done = runner.seconds + spent, done + 1
                if done < len(batches):
                    watch(0.0)
                yield answers
        runner.report()

    def _plan(self, trials: Sequence[Change]) -> tuple[_DrawPlan, bool]:
        """One that serves the trials, and whether its critical periods have been drawn and kept."""
        model = self.model
        factor = np.min([np.minimum(trial.units, 1.0) for trial in trials], axis=0)
        growth = np.max([np.maximum(trial.stores, _ROOM_FOR_STORES) for trial in trials], axis=0)
        headroom = np.max([model.headroom(trial) for trial in trials], axis=0)
        held = [
            plan for plan in self.plans if plan.key and plan.screen.serves(factor, growth, headroom)
        ]
        if held:
            return min(held, key=lambda plan: plan.workload.kept_bytes), True
        margin = model.headroom(model.in_full(Change(self.harshest, stores=1.25)))
        if (factor < 1).any() or (headroom > margin).any():
            # Room for the next trial of a search.
            margin = headroom + 2e-3 * abs(model.loads.level).max(axis=1)
        kind = Screen if self.design.days is None else DayScreen
        screen = kind(Sampler(model, self.design.proposal), factor, growth, margin)
        fix = "check the repair times, or give ", PER_YEAR
        check_size(round(screen.outages_a_year), MAX_OUTAGES, "units", "outages in a year", fix)
        run_time, count = RunTime(screen), model.years.count
        self.runner.report(0.0, run_time.drawing(count))
        key = self.key + content_key("periods", factor, growth, margin)
        sampled = max(min(count // 24, screen.years_at_once, 32 if kind is Screen else 256), 1)
        # A few days are all drawn at once, and kept as the one batch that they will be.
        is_all = kind is DayScreen and count <= _DAYS_AT_ONCE
        sampled, batch = (count, range(self.years.count)) if is_all else (sampled, None)
        # Its own weather year's tables would double the cost of a year with outage profiles.
        is_tabled = kind is Screen and model.units.outages.rates
        some = np.arange(sampled) * (1 if is_tabled else count // sampled)
        sample = TABLES.get(key + str(batch).encode(), lambda: screen.draw(some, screen.tail))
        workload = run_time.workload(sample)
        is_held = workload.kept_bytes < budget.HELD_SHARE * TABLES.max_bytes
        self.plans.append(_DrawPlan(screen, workload, key if is_held else None))
        return self.plans[-1], False


@dataclass(frozen=True, eq=False)
class _Batches(Generic[_Answer]):
    """All that a worker needs. `watch` is told of the seconds spent so far on a batch."""

    plan: _DrawPlan
    batches: Sequence[range]
    trials: Sequence[Change]
    question: _YearsQuestion[_Answer]
    is_drawn: bool
    watch: Callable[[float], None] | None

    def run(self, batch: int) -> tuple[list[_Answer], float]:
        """The answers for a batch of years, and their nominal cost whatever the cache held."""
        (screen, workload, key), years, spent = self.plan, self.batches[batch], 0.0
        histories = screen.model.years.histories_of(years)

        def spend(seconds: float) -> None:
            nonlocal spent
            spent += seconds
            if self.watch is not None:
                self.watch(spent)

        a_history = 0.0 if self.is_drawn else workload.drawing / screen.model.years.count

        def draw() -> CriticalPeriods:
            parts = []
            for some in np.array_split(histories, -(-len(histories) // screen.years_at_once)):
                parts.append(screen.draw(some, screen.tail))
                spend(a_history * len(some))
            return CriticalPeriods.joined(parts)

        periods = draw() if key is None else TABLES.get(key + str(years).encode(), draw)
        spent = a_history * len(histories)
        together = max(budget.BYTES_AT_ONCE // (periods.nbytes + 1), 1)
        groups = (self.trials[at : at + together] for at in range(0, len(self.trials), together))
        answers = [self.question(Trials(screen, periods, group, spend), years) for group in groups]
        return answers, spent


def deficits_of(policy: str | None, trials: Trials, years: range) -> list[Deficits]:
    """Each trial's, in these sampled years."""
    stores, discharged = trials.model.stores, None
    if stores is not None and len(trials.events.moment):
        discharged = Dispatch(trials, stores).run()
    return trials.deficits(discharged, policy, years)
