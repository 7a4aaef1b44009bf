"""Importance sampling: where a history is anchored, and what it then weighs.

A history draws a step and a cut in proportion to their Chernoff bound. At that step the outages
and the load error of the cut are tilted so that a deficit is as likely as not. Its weight counts
every step and cut by which it could have been drawn (the balance heuristic), so it is unbiased
for any system, and for any change to it. A poor aim costs only precision.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.engines.sequential._cuts import Chernoff, Cut, Cuts, Level
from gridrel.engines.sequential._model import Model
from gridrel.engines.sequential._outages import Anchors, Outages
from gridrel.engines.sequential._sampled_years import SampledYears
from gridrel.engines.sequential._streams import keys_of, nth, uniform

_ANCHOR_KEY = keys_of(["anchor"])
# The steps that together hold this share of the bounds are left to untilted histories.
_NEGLIGIBLE = 1e-4
_UNCONTROLLED = 2e-3
# A whole year is weighed at each step that could anchor it, so it has no more than these.
_MOST_STEPS_A_YEAR = 600
_LEAST_SHARE_OF_A_CUT = 0.02
_CONTROL_LEVELS = Level(1, "hours"), Level(1, "energy"), Level(0.5, "energy"), Level(1), Level(0)
_NEVER = -200.0  # the log of a chance


class Tilted(NamedTuple):
    """One cut at one level, along the steps that can be anchors."""

    cut: int
    level: int
    chance: Floats  # of being drawn, within the level and the weather year
    tilt: Floats
    log_density: Floats  # of that chance, less the cumulant


class Control(NamedTuple):
    """The hours and the MWh in deficit of a cut whose stores are partly firm, at the anchors."""

    cut: int
    level: Level


@dataclass(frozen=True, eq=False)
class Proposal:
    """A *level* is an aim, with its stores taken as some share firm. The last one is no tilt.

    How firm the stores are at the margin is not known beforehand, so a pilot run sets each
    level's `share`.
    """

    members: Outages  # of all the aims
    cuts: tuple[Cut, ...]
    steps: Integers  # that can be anchors
    emphasis: Floats  # how many steps each stands for
    tilted: tuple[Tilted, ...]
    bound: Floats  # levels by weather years
    share: Floats
    controls: tuple[Control, ...]
    covers_all: bool  # whether no likely cut was left out
    is_shared: bool  # by several systems

    @staticmethod
    def of(aims: Sequence[tuple[Model, Floats]], is_of_years: bool) -> Proposal | None:
        """For systems with MW added to each area. None if no deficit can come by chance."""
        years, covers_all = aims[0][0].years, True
        cuts: list[Cut] = []
        levels: list[tuple[range, Level]] = []
        controls: list[tuple[int, Control]] = []
        for model, added in aims:
            search = Cuts(model, added)
            own, share = search.likeliest
            covers_all &= search.are_all_tried and share > 0.9
            numbers = range(len(cuts), len(cuts) + len(own))
            cuts += own
            levels += [(numbers, level) for level in _levels(own)]
            controls += _controls(own, numbers)
        counted = aims[0][0].counted
        steps = np.flatnonzero(np.any([_may_matter(cut, years, counted) for cut in cuts], axis=0))
        if not len(steps):
            return None
        cuts = [cut.at(steps) for cut in cuts]
        weather = years.weather_at(steps)
        chernoffs, tilted, bounds = [Chernoff(cut) for cut in cuts], [], []
        for number, (numbers, level) in enumerate(levels):
            found = (chernoffs[at].best(level) for at in numbers)
            tilts, cumulants, exponents = map(np.array, zip(*found, strict=True))
            chances, bound = _chances(exponents, weather, years.share)
            bounds.append(bound)
            for at, *columns in zip(numbers, chances, tilts, -cumulants, strict=True):
                tilted.append(Tilted(at, number, *columns))
        total = np.sum([part.chance for part in tilted], axis=0)
        if not total.any():
            return None
        emphasis = _emphasis(total, weather, _MOST_STEPS_A_YEAR if is_of_years else len(steps))
        kept = np.flatnonzero(emphasis)
        members = Outages.joined([model.members for model, _ in aims])
        return Proposal(
            members.select(np.sort(np.unique(members.key, return_index=True)[1])),
            tuple(cut.at(kept) for cut in cuts),
            steps[kept],
            emphasis[kept],
            tuple(_normalised(tilted, kept, emphasis[kept], weather[kept], len(years.share))),
            np.array(bounds),
            np.append(np.full(len(levels), 0.9 / len(levels)), 0.1),
            tuple(control for _, control in sorted(controls, key=lambda ranked: ranked[0])),
            covers_all,
            len(aims) > 1,
        )

    @property
    def nbytes(self) -> int:
        return self.steps.nbytes * (2 + 3 * len(self.tilted) + 3 * len(self.cuts))

    @property
    def is_tilted(self) -> bool:
        return bool(self.share[-1] < 1)

    def controlled(self, cut: int) -> Integers:
        """The places among the anchors that hold nearly all of a cut's risk. Controls use those."""
        chances = (part.chance for part in self.tilted if part.cut == cut)
        chance = sum(chances, np.zeros(len(self.steps)))
        rising = np.sort(chance)
        least = rising[np.searchsorted(np.cumsum(rising), _UNCONTROLLED * rising.sum())]
        return np.flatnonzero(chance >= least)

    def with_share(self, share: Floats) -> Proposal:
        return replace(self, share=share / share.sum())

    def untilted(self, years: SampledYears) -> Floats:
        """Levels by weather years: 1 where a level has no anchor, and draws as the last does."""
        weather = years.weather_at(self.steps)
        has_anchors = np.zeros((len(self.share), len(years.share)), dtype=bool)
        for part in self.tilted:
            has_anchors[part.level, weather[part.chance > 0]] = True
        return 1.0 - has_anchors


class AnchorDraws:
    """Draws the anchors of a proposal. Similar proposals draw mostly the same ones."""

    def __init__(self, proposal: Proposal, years: SampledYears) -> None:
        self._proposal, self._years, lengths = proposal, years, np.diff(years.first_step)
        self.untilted = proposal.untilted(years)
        self._plain = (proposal.share[:, None] * self.untilted).sum(axis=0) / lengths
        chances = [part.chance * proposal.share[part.level] for part in proposal.tilted]
        self._by_part = np.cumsum(chances, axis=0)
        by_step = self._plain.repeat(lengths)
        by_step[proposal.steps] += self._by_part[-1]
        self._summed = np.append(0.0, np.cumsum(by_step))

    def draw(self, chosen: Integers) -> Anchors:
        """For whole years."""
        years, proposal, summed = self._years, self._proposal, self._summed
        weather, stream = years.weather_of(chosen), years.streams(_ANCHOR_KEY, chosen)[0]
        first, after = years.first_step[weather], years.first_step[weather + 1]
        # Halving by halving, so that a change in one season's chances moves no other's anchors.
        step = first
        for power in reversed(range(years.span.bit_length())):
            low, middle, high = (
                summed.take(np.minimum(step + (halves << power), after)) for halves in range(3)
            )
            is_later = uniform(nth(stream, 1 + power)) * (high - low) < high - middle
            step = step + (is_later << power)
        place = np.minimum(np.searchsorted(proposal.steps, step), len(proposal.steps) - 1)
        by_part = self._by_part.take(place, axis=1) * (proposal.steps[place] == step)
        drawn = uniform(nth(stream, 0)) * (by_part[-1] + self._plain[weather])
        part, tilt = (by_part <= drawn).sum(axis=0), np.zeros(len(chosen))
        for number, tilted in enumerate(proposal.tilted):
            own = np.flatnonzero(part == number)
            tilt[own] = tilted.tilt[place[own]]
        cut = np.array([*(tilted.cut for tilted in proposal.tilted), 0])[part]
        return Anchors(step - first, 0 * first, after - first, cut, tilt)


def _levels(cuts: Sequence[Cut]) -> list[Level]:
    """A tilted loss spreads over a standard deviation each way, so levels need be no closer."""
    reach = max((cut.power / cut.sd for cut in cuts[:3]), default=None)
    if reach is None:
        return []
    firmnesses = [1.0] if reach < 0.7 else [1.0, 0.5] if reach < 3 else [1.0, 0.65, 0.3]
    return [Level(firmness, "energy") for firmness in firmnesses]


def _controls(cuts: Sequence[Cut], numbers: range) -> list[tuple[int, Control]]:
    """Each with its rank, lowest for the most useful."""
    return [
        (rank + 2 * order, Control(number, level))
        for rank, (cut, number) in enumerate(zip(cuts[:4], numbers, strict=False))
        for order, level in enumerate(_CONTROL_LEVELS[: (5 - rank) if cut.power else 1])
    ]


def _may_matter(cut: Cut, years: SampledYears, counted: Flags) -> Flags:
    """The steps whose bound is not far below the highest of their weather year, by one tilt."""
    margin = cut.margin(Level(0.4))
    usual = np.where(counted, cut.spare, np.inf).argmin(axis=0, keepdims=True)
    tilt = np.clip(Chernoff(cut.at(usual)).best(Level(0.4))[0], 2 / cut.sd, 5 / cut.sd)
    exponent = np.where(counted, cut.cumulants(tilt, rates=4)[0] - tilt * margin, -np.inf)
    highest = np.minimum(np.maximum.reduceat(exponent, years.first_step[:-1]), 0.0)
    return exponent > (highest - 11).repeat(np.diff(years.first_step))


def _chances(exponents: Floats, weather: Integers, share: Floats) -> tuple[Floats, Floats]:
    """Cuts by steps, in proportion to the bounds; and each weather year's sum of those."""
    bound = np.exp(np.maximum(exponents, -600.0)) * (exponents > -600.0)
    by_weather = np.bincount(weather, bound.sum(axis=0), len(share))
    chance = bound / np.maximum(by_weather, 1e-300)[weather]
    of_cut = (chance * share[weather]).sum(axis=1, keepdims=True)
    return chance * np.maximum(_LEAST_SHARE_OF_A_CUT / np.maximum(of_cut, 1e-30), 1.0), by_weather


def _emphasis(chance: Floats, weather: Integers, most: int) -> Floats:
    """For how many steps each one stands, or 0. Of too many, the unlikelier are thinned evenly."""
    emphasis = np.zeros(len(chance))
    for number in np.unique(weather[chance > 0]):
        own = np.flatnonzero(weather == number)
        rising = np.sort(chance[own])
        summed = np.cumsum(rising)
        own = own[chance[own] >= rising[np.searchsorted(summed, _NEGLIGIBLE * summed[-1])]]
        kept = np.ones(len(own))
        if len(own) > most:
            certain = np.arange(len(rising))[::-1]
            threshold = (summed / np.maximum(most - certain, 1e-30)).min()
            kept = np.minimum(chance[own] / threshold, 1.0)
        is_kept = np.diff(np.floor(np.cumsum(kept) + 0.5), prepend=0.0) > 0
        emphasis[own] = is_kept / kept
    return emphasis


def _normalised(
    tilted: Sequence[Tilted], kept: Integers, emphasis: Floats, weather: Integers, weathers: int
) -> list[Tilted]:
    """At the kept steps, with each level's chances adding up to 1 in a weather year."""
    totals: dict[int, Floats] = {}
    for part in tilted:
        total = np.bincount(weather, part.chance[kept] * emphasis, weathers)
        totals[part.level] = totals.get(part.level, 0.0) + total
    found = []
    for part in tilted:
        chance = part.chance[kept] * emphasis / np.maximum(totals[part.level], 1e-300)[weather]
        log_density = np.log(np.maximum(chance, 1e-300)) + part.log_density[kept]
        tilt = part.tilt[kept] * (chance > 0)
        log_density = np.where(chance > 0, log_density, _NEVER)
        found += [Tilted(part.cut, part.level, chance, tilt, log_density)] if chance.any() else []
    return found
