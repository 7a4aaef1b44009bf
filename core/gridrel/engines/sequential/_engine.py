"""Sampled years, as a study sees them.

Each sampled year gives an unbiased estimate of a yearly index, however it was drawn. So the samples
of any two systems line up, and their difference has its own error.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from gridrel.arrays import Floats, Integers, totals_by
from gridrel.diagnostics import Option
from gridrel.engines.interface import Engine, LoadAtRisk, Part, SearchStart, Settings
from gridrel.engines.monte_carlo import UNSEEN_CASES, effective_count, outcome_of, ratio
from gridrel.engines.sequential import _aiming as aiming
from gridrel.engines.sequential._control_variates import ControlVariates, unmatched
from gridrel.engines.sequential._deficits import Deficits
from gridrel.engines.sequential._histories import Design, Histories
from gridrel.engines.sequential._model import Change
from gridrel.engines.sequential._riskiest_steps import is_at_riskiest_step, net_load
from gridrel.errors import NoAnswerError
from gridrel.results import Estimate, Run
from gridrel.system import Fleet, SystemModel, Ties, can_fail

# A credit or a search needs at least so many sampled years with a deficit.
_FEWEST_YEARS = 5
# With fewer histories than this behind a part of the risk, their own spread says little.
_FEW_HISTORIES = 10
_STORE_GROWTH = 0.01
_MOST_PILOTS = 14
_CELLS_AT_ONCE = 2**20
# Nominal seconds for the arithmetic on one sampled year's value, and the trials of a search.
_A_VALUE, _TRIALS = 3e-7, 8


@dataclass
class _Shared:
    """By an engine and all that are made from it."""

    techniques: set[str] = field(default_factory=set)
    pilots: list[aiming.Pilot] = field(default_factory=list)
    outcome: str = ""


class _Replays:
    """The deficits of one set of histories, with more load or less."""

    def __init__(self, histories: Histories) -> None:
        self.histories = histories
        self._held: dict[float, Deficits] = {}
        self._variates: ControlVariates | None = None

    def deficits(self, added: float, share: Floats) -> Deficits:
        held, histories = self._held, self.histories
        if added not in held:
            # A search comes back only to where it began, and to its latest trials.
            for old in [tried for tried in held if tried][:-3]:
                del held[old]
            histories.runner.spend(_A_VALUE * histories.years.count)
            change = Change(added * share)
            if added:
                held[added] = histories.replay(change)[0]
            else:
                # A sheet asks by area too, and with a few areas that costs little more.
                is_cheap = 1 < len(share) <= 4 and histories.policy != "shared"
                held[added] = self.by_area if is_cheap else histories.unchanged()
        return held[added]

    def nearest(self, added: float) -> float:
        """A load that has been tried and is about the same, or else that one."""
        near = [mw for mw in self._held if abs(mw - added) < self.histories.design.depth / 8]
        return min(near, key=lambda mw: abs(mw - added), default=added)

    @cached_property
    def by_area(self) -> Deficits:
        return self.histories.unchanged(by_area=True)

    def corrected(self, values: Floats, deficits: Deficits) -> Floats:
        if self._variates is None:
            self._variates = self.histories.control_variates(deficits, range(values.shape[-1]))
        return self._variates.corrected(values)


class Sequential(Engine):
    """Its histories are aimed at the load that is asked about, unless `aimed` has fixed them.

    With `whole_years`, no sampled days stand in for a year.
    """

    method = "simulation"
    digits = 7

    def __init__(self, system: SystemModel, settings: Settings, whole_years: bool = False) -> None:
        super().__init__(system, settings)
        self.plain = Histories(
            system.network,
            system.storage,
            years=settings.sampled_years,
            seed=settings.seed or 0,
            policy=settings.policy,
            runner=settings.runner,
            load_correlation=system.load_correlation or 0.0,
        )
        self.years, self.key, self._whole_years = self.plain.years, self.plain.key, whole_years
        self._is_plain = settings.sampling == "plain" or self.years.count < aiming.FEWEST_YEARS
        self.fixed = _Replays(self.plain) if self._is_plain else None
        self.shared = _Shared()
        # The effective histories behind its latest weighted samples, and all that were drawn.
        self._latest = 0.0, 1
        self.fewest_years = 80 if aiming.may_draw_days(self.plain) else 400
        self._aimed: dict[float, _Replays] = {}

    def on(self, system: SystemModel) -> Self:
        engine = type(self)(system, self.settings, self._whole_years)
        engine.follow(self)
        if self.fixed is None or self._is_plain or not aiming.can_share(self.plain, engine.plain):
            return engine
        histories = self.fixed.histories
        return engine.by(histories.design, float(histories.harshest.sum()))

    def follow(self, other: Self) -> None:
        self.shared = other.shared

    def eens_with(self, ties: Ties) -> Floats:
        return self.by(self.histories.design, 0.0).on(self.system.changed(ties=ties)).index("eens")

    def aimed(self, added: float, *others: tuple[Self, float]) -> list[Self]:
        pairs = [(self, added), *others]
        if self._is_plain:
            return [engine for engine, _ in pairs]
        if not all(aiming.can_share(self.plain, engine.plain) for engine, _ in others):
            return [engine.aimed(mw)[0] for engine, mw in pairs]
        design = aiming.design([engine.aim(mw) for engine, mw in pairs], self._whole_years)
        return [engine.by(design, mw) for engine, mw in pairs]

    def by(self, design: Design, harshest: float) -> Self:
        """With its histories fixed, and drawn with room for `harshest` MW more load."""
        engine, histories = copy.copy(self), self.plain.by(design, harshest * self.share)
        engine.fixed = _Replays(histories)
        self.shared.techniques.update(design.techniques)
        return engine

    def _replays(self, added: float = 0.0) -> _Replays:
        if self.fixed is None and added not in self._aimed:
            fixed = self.aimed(added)[0].fixed
            assert fixed is not None
            self._aimed = {mw: held for mw, held in self._aimed.items() if not mw} | {added: fixed}
        return self.fixed or self._aimed[added]

    @property
    def histories(self) -> Histories:
        return self._replays().histories

    @property
    def run(self) -> Run:
        techniques = tuple(sorted(self.shared.techniques)[::-1])
        return Run(self.method, self.years.count, self.years.seed, techniques, self.shared.outcome)

    def search_start(
        self, index: str, target: Floats | float | LoadAtRisk, guess: float | None, near: float
    ) -> SearchStart:
        """Pilot runs find the load roughly, and the histories are aimed there."""
        self.plain.runner.report(0.0, _TRIALS * _A_VALUE * self.years.count)
        if self._is_plain:
            return super().search_start(index, target, guess, near)
        e_fold = None
        if self.fixed is not None:
            design, start = self.histories.design, near
            held = super().search_start(index, target, guess, near).target
        elif isinstance(target, type(self)):
            start = self.rough_load(index, target.pilot(0.0).risk(index), near)
            engine, other = self.aimed(start, (target, 0.0))
            design, held = engine.histories.design, other.index(index)
        else:
            held = super().search_start(index, target, guess, near).target
            level = float(self.estimate(np.asarray(held)).value if np.ndim(held) else held)
            piloted, start = self._roughly(index, level, near)
            # Controls are far better near the answer. Very near, the system's own can be shared.
            pilot = self.pilot(piloted)
            is_near, e_fold = abs(start - piloted) < pilot.e_fold() / 8, pilot.e_fold(index)
            design = aiming.design([self.aim(piloted if is_near else start)], self._whole_years)
        return SearchStart(self.by(design, start + design.depth / 2), held, start, None, e_fold)

    def is_smooth(self, index: str, added: float, error: float) -> bool:
        """A count jumps where many steps are short by the same MW."""
        if index == "eens":
            return True
        deficits = self.deficits(added)
        _, alike = np.unique(np.rint(deficits.mw[-1] / self.size * 1e7), return_inverse=True)
        shares = np.bincount(alike, deficits.weight * self.years.weight_of(deficits.year))
        return bool(len(shares) and shares.max() < error * shares.sum())

    def has_clear_risk(self) -> bool:
        hours = self.system.loads.hours.sum()
        return not self._is_plain and 0 < self.pilot(0.0).risk("lolh") < hours / 10

    def aim(self, added: float) -> aiming.Aim:
        return aiming.Aim(self.plain, added, self.share, self.shared.pilots)

    def pilot(self, added: float) -> aiming.Pilot:
        return aiming.pilot([self.aim(added)], self._whole_years)

    def rough_load(self, index: str, level: float, start: float = 0.0) -> float:
        return start if self._is_plain else self._roughly(index, level, start)[1]

    def _roughly(self, index: str, level: float, added: float) -> tuple[float, float]:
        """A load whose risk is near the level, and a nearer one. Risk is about exponential."""
        met, missed, stride = -math.inf, math.inf, self.size / 40
        for _ in range(_MOST_PILOTS if level > 0 else 0):
            pilot = self.pilot(added)
            risk, e_fold = pilot.risk(index), max(pilot.e_fold(index), self.size / 1000)
            step = e_fold * math.log(level / risk) if risk else (stride := 2 * stride)
            if risk and abs(step) < 0.8 * e_fold:
                return added, added + step
            met, missed = (added, missed) if step > 0 else (met, added)
            if missed - met < e_fold / 2:
                break
            added = added + step if met < added + step < missed else (met + missed) / 2
        # The risk jumps past the level, or never reaches it.
        return (missed, missed) if math.isfinite(missed - met) else (0.0, 0.0)

    def deficits(self, added: float = 0.0, by_area: bool = False) -> Deficits:
        replays = self._replays(added)
        deficits = replays.by_area if by_area else replays.deficits(added, self.share)
        histories = replays.histories
        self._latest = deficits.cases * bool(histories.design.proposal), histories.model.years.count
        return deficits

    def _note_if_thin(self) -> None:
        self.shared.outcome = self.shared.outcome or outcome_of(self._latest[0])

    def corrected(self, values: Floats, deficits: Deficits, added: float = 0.0) -> Floats:
        """Values for each sampled year, from a replay at that load, less their control variates."""
        return self._replays(added).corrected(values, deficits)

    def index(self, name: str, added: float = 0.0, near: float = 0.0) -> Floats:
        deficits = self.deficits(added)
        totals = np.bincount(deficits.year, self._amounts(deficits, name, -1), self.years.count)
        return self.corrected(totals + 0.0, deficits, added)

    def _amounts(self, deficits: Deficits, index: str, row: int) -> Floats:
        if index != "lole_days":
            return deficits.amounts(index, row)
        areas = slice(None) if row < 0 else slice(row, row + 1)
        by_step = net_load(self.network.supply[areas], self.system.loads.load[areas])
        return deficits.weight * is_at_riskiest_step(deficits, row, by_step)

    def marginal_eens(self, added: float, groups: Sequence[Integers]) -> tuple[Floats, Floats]:
        system, base, replays = self.system, Change(added * self.share), self._replays(added)
        histories, tried = replays.histories, replays.nearest(added)
        deficits = self.deficits(tried)
        eens = deficits.yearly("eens")[-1]
        self.require_deficits(eens)
        # A day that a store is spared shows in a step of some size, but not in a derivative.
        has_jumps = system.storage is not None and bool((system.storage.max_days < 366).any())
        # Where loads repeat, stores often run out exactly, and a derivative has two sides.
        has_slopes = not has_jumps and self.is_smooth("lolh", tried, 0.02)
        step = 0.02 * eens.sum() / deficits.yearly("lolh")[-1].sum()
        grown: list[tuple[int, float, Change]] = []
        for at, group in enumerate(groups):
            is_member = np.isin(np.arange(len(system.nameplate)), group)
            of_units, of_stores = system.by_table(is_member * system.nameplate)
            if of_stores.any() and not has_slopes:
                stores = 1 + _STORE_GROWTH * (of_stores > 0)
                grown.append((at, _STORE_GROWTH, base._replace(stores=stores)))
            if has_jumps and (size := of_units.sum()):
                units = 1 + step / size * (of_units[self.network.unit_rows] > 0)
                grown.append((at, step / size, base._replace(units=units)))
        changes = [change for *_, change in grown]
        if has_jumps:
            changes.append(Change((added - step) * self.share))
        changed = histories.replay(*changes) if changes else []
        eens = self.deficits(added).yearly("eens")[-1] if changes else eens
        falls = [eens - one.yearly("eens")[-1] for one in changed]
        marginal = np.zeros((len(groups), len(eens)))
        for (at, growth, _), fall in zip(grown, falls, strict=False):
            marginal[at] += fall / growth
        if has_jumps:
            corrected = self.corrected(np.vstack([marginal, falls[-1] / step]), deficits, added)
            return corrected[:-1], corrected[-1]
        # The rows' own controls tell them apart, and do nothing for their total.
        found = histories.marginal_eens(base, controls=len(groups) > 1)
        marginal, drawn = marginal + self.by_group(found.units, groups), self.share @ found.firm
        if has_slopes:
            first = len(system.nameplate) - len(found.stores)
            marginal += [
                found.stores[group[group >= first] - first].sum(axis=0) for group in groups
            ]
        firm = self.corrected(drawn, deficits, added)
        if not len(found.controls) or not drawn.any():
            return self.corrected(marginal, deficits, added), firm
        # A credit's error comes from how far its row strays from a fixed share of a firm MW.
        by_row = found.controls[:, :-2].swapaxes(0, 1)
        common = found.controls[:, -2:].reshape(-1, len(drawn))
        shares = marginal @ self.years.weight / (drawn @ self.years.weight)
        for own, share, controls in zip(
            marginal, shares, self.by_group(by_row, groups), strict=True
        ):
            own_controls = np.vstack([controls, common])
            variates = histories.control_variates(deficits, range(len(drawn)), own_controls)
            own[:] = variates.corrected(own - share * drawn) + share * firm
        return marginal, firm

    def by_area(self, rows: Sequence[int]) -> Deficits:
        """The deficits of the system as it is, with at least these rows. The system's is -1."""
        deficits = self.deficits(by_area=set(rows) != {-1})
        if not len(deficits.year) and not self.system.is_certain:
            self.require_deficits(np.zeros(1))
        self._note_if_thin()
        return deficits

    def risk(self, rows: Sequence[int], part: Part = 0, parts: int = 1) -> Floats:
        return self._by_part(("lolh", "eens"), rows, part, parts)

    def days(self, rows: Sequence[int], part: Part = 0, parts: int = 1) -> Floats:
        return self._by_part(("lole_days", "deficit_days"), rows, part, parts)

    def _by_part(
        self, indices: Sequence[str], rows: Sequence[int], part: Part, parts: int
    ) -> Floats:
        years, deficits = self.years, self.by_area(rows)
        amounts = np.array(
            [[self._amounts(deficits, name, row) for row in rows] for name in indices]
        )
        part = np.broadcast_to(part, years.steps)
        where, found = part[deficits.step], np.zeros((2, *amounts.shape[:2], parts))
        seen = np.unique(where)
        # A few parts at a time, so that a map of many years takes little memory.
        together = max(_CELLS_AT_ONCE // (years.count * len(rows)), 1)
        self.plain.runner.spend(_A_VALUE / 5 * years.count * len(rows) * len(seen))
        for some in (seen[first : first + together] for first in range(0, len(seen), together)):
            at = np.flatnonzero(np.isin(where, some))
            cell = np.searchsorted(some, where[at]) * years.count + deficits.year[at]
            values = totals_by(cell, amounts.take(at, axis=2), len(some) * years.count)
            values = values.reshape(*amounts.shape[:2], len(some), years.count)
            found[..., some] = self._mean_and_error(self.corrected(values, deficits))
        unseen = self._unseen(amounts * years.weight_of(deficits.year), deficits, where, parts)
        unseen *= np.bincount(part, self.plain.model.counted, parts) > 0
        return np.array([np.maximum(found[0], 0.0), np.hypot(found[1], unseen)])

    def risk_by_weather_year(self, row: int) -> Floats:
        years, deficits = self.years, self.by_area([row])
        amounts = np.array([deficits.amounts(index, row) for index in ("lolh", "eens")])
        values = self.corrected(totals_by(deficits.year, amounts, years.count), deficits)
        mean, error = years.by_weather_year(values)
        weather, counts = years.weather_of(deficits.year), np.diff(years.first_year)
        unseen = self._unseen(amounts[:, None] / counts[weather], deficits, weather, len(counts))
        return np.array([np.maximum(mean, 0.0), np.hypot(error, unseen[:, 0])])

    def estimate(self, values: Floats) -> Estimate:
        return Estimate.with_error(*self._mean_and_error(values))

    def _mean_and_error(self, values: Floats) -> tuple[Floats, Floats]:
        mean, error = self.years.mean_and_error(values)
        if not self.system.is_certain:
            error = np.hypot(error, mean * unmatched(*self._latest))
        return mean, error

    def require_deficits(self, values: Floats, system: str = "the system") -> None:
        if self.system.is_certain:
            super().require_deficits(values, system)
        elif (seen := int(self._cases(values))) < _FEWEST_YEARS:
            problem = (
                f"{system} is short in {seen or 'none'} of the {self.years.count:,} sampled years, "
                "which is too few to measure by"
            )
            fix = "give ", Option("years", max(10 * self.years.count, 1000)), ", or raise the load"
            raise NoAnswerError("years", problem, code="too_few_deficits", fix=fix)
        self._note_if_thin()

    def require_within_reach(
        self, index: str, target: float, missed: Floats, argument: str
    ) -> None:
        super().require_within_reach(index, target, missed, argument)
        if self.system.is_certain:
            return
        years, proposal = self.years, self.histories.design.proposal
        enough = self._cases(missed) * target / (missed @ years.weight) / (0.99 * _FEWEST_YEARS)
        is_tilted = proposal is not None and proposal.is_tilted
        if index == "eens" and not is_tilted and (energy := self._outage_energy()):
            # Slivers of deficit in many years say nothing of one deeper outage that was not drawn.
            enough = min(enough, target * years.count / energy)
        if enough < 1:
            more = years.count * 10 ** math.ceil(-math.log10(max(enough, 1e-12)))
            problem = f"the risk to hold is too small to be seen in {years.count:,} sampled years"
            fix = "allow more risk, or give ", Option("years", more)
            raise NoAnswerError(argument, problem, code="target_too_small", fix=fix)
        self._note_if_thin()

    def unseen(self, values: Floats) -> float:
        cases = effective_count(values * self.years.weight)
        return 1 / cases if cases and not self.system.is_certain else 0.0

    def _cases(self, values: Floats) -> float:
        """The sampled years with a deficit. Weighted ones count for less if a few hold the risk."""
        if not values.any():
            return 0.0
        cases = float(np.count_nonzero(values * self.years.weight))
        return min(cases, 2 / max(self.unseen(values), 1e-30)) if self.shared.techniques else cases

    def _outage_energy(self) -> float:
        """The MWh that the outage of a usual unit takes in a step."""
        fleets = [supply for supply in self.network.supply if isinstance(supply, Fleet)]
        failing = [fleet.capacity * fleet.count * can_fail(fleet) for fleet in fleets]
        squares = sum(mw @ fleet.capacity for mw, fleet in zip(failing, fleets, strict=True))
        return self.years.step_hours * float(squares / (sum(map(np.sum, failing)) or 1))

    def _unseen(self, amounts: Floats, deficits: Deficits, part: Integers, parts: int) -> Floats:
        """Room for histories that were not drawn, in the parts that few were short in.

        Each is taken to be like the others of its part, or of any part if there are none.
        `amounts` are indices by rows by records.
        """
        cells, cell = np.unique(deficits.history * parts + part, return_inverse=True)
        cases = totals_by(cells % parts, totals_by(cell, amounts, len(cells)) > 0, parts)
        totals = totals_by(part, amounts, parts)
        usual = ratio(*(values.sum(axis=(1, 2), keepdims=True) for values in (totals, cases)))
        few = min(_FEW_HISTORIES, int(np.diff(self.histories.model.years.first_year).min()))
        is_few = (cases < few) & (not self.system.is_certain)
        return UNSEEN_CASES * ratio(totals, cases, usual) / np.maximum(cases, 1) * is_few
