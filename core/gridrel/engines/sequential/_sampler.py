"""Draws the histories of a system, plainly or by importance sampling, and weighs them."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.cache import TABLES, content_key
from gridrel.engines.sequential._importance import AnchorDraws, Proposal
from gridrel.engines.sequential._model import Model
from gridrel.engines.sequential._outage_intervals import OutageIntervals, Runs
from gridrel.engines.sequential._outages import Anchors, Outages
from gridrel.engines.sequential._sampled_years import SampledDays

# Up to this many histories, the outages drawn for one system are kept for the others.
_MOST_SHARED = 40_000


class Drawn(NamedTuple):
    """Some histories, laid end to end. Rows are those of units, of circuits and of stores."""

    units: OutageIntervals
    circuits: OutageIntervals
    stores: OutageIntervals
    members: OutageIntervals
    normals: Floats  # independent, behind the load errors


class Weights(NamedTuple):
    """For each history. Its deficits count from the step `first` of its year."""

    history: Integers
    first: Integers
    weight: Floats  # in its sampled year
    density: Floats  # by levels: its chance of being drawn by that level, over its true one
    controls: Floats  # weighted


class Sampler:
    """The `proposal` may be aimed at other systems too. Their rows are drawn for the weights."""

    def __init__(self, model: Model, proposal: Proposal | None = None) -> None:
        self.model, self.proposal, self.members = model, proposal, model.members
        self.mw = np.zeros((len(self.members), 0))
        if proposal is not None:
            # By sorting, since numpy 2.0's table overflows on keys of 64 bits.
            others = proposal.members.select(
                ~np.isin(proposal.members.key, self.members.key, kind="sort")
            )
            self.members = Outages.joined([self.members, others]) if len(others) else self.members
            self.mw = np.zeros((len(self.members), len(proposal.cuts)))
            order = np.argsort(self.members.key)
            for mw, cut in zip(self.mw.T, proposal.cuts, strict=True):
                mw[order[np.searchsorted(self.members.key[order], cut.members.key)]] = cut.mw

    def anchors(self, chosen: Integers) -> Anchors | None:
        """Those of sampled days reach from the start of the day to its end."""
        if self.proposal is None or not self.proposal.is_tilted:
            return None
        years, anchors = self.model.years, self._anchor_draws.draw(chosen)
        if not isinstance(years, SampledDays):
            return anchors
        origin = years.first_step[years.weather_of(chosen)]
        day = np.searchsorted(years.first_of_day, origin + anchors.step, side="right")
        first, stop = (years.first_of_day[at] - origin for at in (day - 1, day))
        return anchors._replace(first=first, stop=stop)

    def draw_members(self, chosen: Integers, anchors: Anchors | None) -> OutageIntervals:
        if anchors is None:
            return self.members.draw(self.model.years, chosen)
        years, proposal = self.model.years, self.proposal
        draw = partial(self.members.draw_around, years, chosen, anchors, self.mw)
        if proposal is None or not proposal.is_shared or years.count > _MOST_SHARED:
            return draw()
        streams = years.streams(self.members.key[:1], chosen)
        return TABLES.get(self._key + content_key("outages", streams, *anchors), draw)

    @cached_property
    def _key(self) -> bytes:
        members, years = self.members, self.model.years
        described = members.key, members.down, members.mttr, members.profile, self.mw
        return content_key(f"{years.step_hours}", years.first_step, *described, *members.rates)

    def draw(self, chosen: Integers, anchors: Anchors | None) -> Drawn:
        model, years = self.model, self.model.years
        members = self.draw_members(chosen, anchors)
        units, circuits, stores = members.parted([len(outages) for outages in model.outages])
        return Drawn(
            model.units.losses(units, years, chosen, anchors),
            model.circuits.losses(circuits),
            model.stores.losses(stores, years, chosen, anchors) if model.stores else stores,
            members,
            self.normals(chosen, anchors),
        )

    def load(self, history: Integers, step: Integers) -> Floats:
        """Areas by these steps of these histories."""
        loads = self.model.loads
        load = loads.level.take(step, axis=1)
        if loads.sd is not None:
            chosen, place = np.unique(history, return_inverse=True)
            errors = loads.errors(self.normals(chosen, self.anchors(chosen)))
            load += errors.take(place, axis=1) * loads.sd.take(step, axis=1)
        return load

    def anchor_steps(self, chosen: Integers, anchors: Anchors | None) -> Runs:
        """The steps of each history that could have been its anchor."""
        years = self.model.years
        if anchors is None:
            return Runs(years, chosen, 0 * chosen, years.length_of(chosen), self._rank)
        return Runs(years, chosen, anchors.first, anchors.stop, self._rank)

    def loss(self, cut: int, steps: Runs, members: OutageIntervals, normals: Floats) -> Floats:
        """What outages and load errors take from a cut. `members` are placed among the `steps`."""
        assert self.proposal is not None
        sized = members._replace(size=self.mw[:, cut].take(members.row))
        loss = sized.total(0 * members.row, 1, len(steps.item))[0]
        if (spread := self.proposal.cuts[cut].spread) is not None:
            loss += (spread.take(steps.item, axis=1) * normals.take(steps.history, axis=1)).sum(0)
        return loss

    def weigh(self, chosen: Integers, anchors: Anchors | None, drawn: Drawn) -> Weights:
        years, proposal, count = self.model.years, self.proposal, len(chosen)
        if proposal is None:
            return Weights(chosen, 0 * chosen, np.ones(count), *np.zeros((2, 0, count)))
        weather, length = years.weather_of(chosen), years.length_of(chosen)
        first, stop = (0 * length, length) if anchors is None else (anchors.first, anchors.stop)
        runs = self.anchor_steps(chosen, anchors)
        placed, history, at = runs.placed(drawn.members), runs.history, runs.item
        density = self._anchor_draws.untilted.take(weather, axis=1) * ((stop - first) / length)
        controls = np.zeros((len(proposal.controls), 2, count))
        for number, cut in enumerate(proposal.cuts):
            tilted = [
                part for part in proposal.tilted if part.cut == number and anchors is not None
            ]
            own = [row for row, control in enumerate(proposal.controls) if control.cut == number]
            if not tilted and not own:
                continue
            loss = self.loss(number, runs, placed, drawn.normals)
            for part in tilted:
                exponent = part.log_density.take(at) + part.tilt.take(at) * loss
                density[part.level] += runs.sums(np.exp(np.clip(exponent, -200.0, 200.0)))
            short = np.flatnonzero(loss > cut.spare.take(at)) if own else at[:0]
            loss, where, whose = loss[short], at[short], history[short]
            for row in own:
                deficit = np.maximum(loss - self.margins[row].take(where), 0.0)
                for side, amount in enumerate((deficit > 0, deficit)):
                    amount = amount * proposal.emphasis.take(where)
                    controls[row, side] = np.bincount(whose, amount, count)
        weight = years.part_of(chosen) / (proposal.share[:, None] * density).sum(axis=0)
        return Weights(chosen, first, weight, density, controls.reshape(-1, count) * weight)

    @cached_property
    def _anchor_draws(self) -> AnchorDraws:
        assert self.proposal is not None
        return AnchorDraws(self.proposal, self.model.years)

    @cached_property
    def margins(self) -> Floats:
        """The loss beyond which each control is short, at each step that can be an anchor."""
        assert self.proposal is not None
        proposal = self.proposal
        places = {cut: proposal.controlled(cut) for cut, _ in set(proposal.controls)}
        margins = np.full((len(proposal.controls), len(proposal.steps)), np.inf)
        for margin, (cut, level) in zip(margins, proposal.controls, strict=True):
            margin[places[cut]] = proposal.cuts[cut].margin(level)[places[cut]]
        return margins

    @cached_property
    def _rank(self) -> Integers:
        """For each step, how many that can be anchors come before it."""
        assert self.proposal is not None
        return np.searchsorted(self.proposal.steps, np.arange(self.model.years.steps + 1))

    def normals(self, chosen: Integers, anchors: Anchors | None) -> Floats:
        model, proposal = self.model, self.proposal
        cuts = () if proposal is None else proposal.cuts
        if model.loads.sd is None and all(cut.spread is None for cut in cuts):
            return np.zeros((0, len(chosen)))
        normals = model.loads.normals(model.years, chosen)
        if anchors is not None:
            step = anchors.step + model.years.first_step[model.years.weather_of(chosen)]
            for number, cut in enumerate(cuts):
                own = np.flatnonzero((anchors.cut == number) & (anchors.tilt > 0))
                if cut.spread is not None:
                    normals[:, own] += anchors.tilt[own] * cut.spread[:, self._rank[step[own]]]
        return normals
