"""The approximation `chords`: a spanning tree, and the flows on the other ties by iteration."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridrel import budget
from gridrel.arrays import Floats
from gridrel.engines.approximations._moments import Topology, as_others, inflow
from gridrel.engines.approximations._normal import NOISE_MW, AsNormal, stacked
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.system import (
    Pair,
    islands,
    listed,
    name_key,
    neighbours_of,
    path_between,
    spanning_forest,
)

CHORD_RULES = ("level", "load", "help")
_SETTLED = 1e-8
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


class Round(NamedTuple):
    """`arriving` is each branch before its last clip; `parts` are by chord and receiving end."""

    arriving: dict[Pair, AsNormal]
    parts: dict[tuple[int, int], AsNormal]
    wanted: AsNormal  # each chord's flow from its second area to its first, before its limits


class Chords:
    def __init__(self, topology: Topology, named: str | None, rule: str) -> None:
        self.topology, self.rule = topology, rule
        kept, self.chords = _split(topology, _named_pairs(topology, named) if named else [])
        limits = {edge: topology.limits[edge] for pair in kept for edge in (pair, pair[::-1])}
        self.tree = Topology(topology.names, limits)
        self.paths = [path_between(*chord, self.tree.neighbours) for chord in self.chords]
        self.limits = np.array([topology.bounds(*chord) for chord in self.chords]).T[..., None]

    def helped(self, imbalance: AsNormal, load: Floats, policy: str) -> list[AsNormal]:
        """Each area's imbalance after help."""
        size, cases = imbalance.mean.shape
        views = size if policy == "priority" else 1
        # Under priority each area sees the others differently, so each view is further cases.
        is_own = np.eye(size, views, dtype=bool).repeat(cases, axis=1)
        every = np.tile(np.arange(cases), views)
        whole, others = imbalance[:, every], as_others(imbalance, policy)[:, every]
        own = AsNormal(
            np.where(is_own, whole.mean, others.mean),
            np.where(is_own, whole.variance, others.variance),
        ).clip(*np.array([self.topology.total_bounds(area) for area in range(size)]).T[..., None])
        load = np.maximum(load[:, every], 0.0)
        last = self._round(own, load, self._settled(own, load))
        return [
            self._result(area, whole[area], last, policy)[area % views * cases :][:cases]
            for area in range(size)
        ]

    def _settled(self, own: AsNormal, load: Floats) -> AsNormal:
        first, second = np.array(self.chords).T
        flow = self._wanted(own[first], own[second], load).clip(*self.limits)
        tolerance = _SETTLED * (abs(own.mean) + own.sd).max(axis=0) + NOISE_MW
        rows = np.arange(len(tolerance))
        for share, rounds in budget.CHORD_ROUNDS:
            for _ in range(rounds):
                old = flow[:, rows]
                new = self._round(own[:, rows], load[:, rows], old).wanted.clip(*self.limits)
                flow.mean[:, rows] += share * (new.mean - old.mean)
                flow.variance[:, rows] += share * (new.variance - old.variance)
                moving = abs(new.mean - old.mean) + abs(new.sd - old.sd) > tolerance[rows]
                rows = rows[moving.any(axis=0)]
                if not len(rows):
                    return flow
        unsettled = np.array(self.chords)[moving.any(axis=1)].ravel()
        names = listed(self.topology.names[at] for at in unsettled)
        problem = (
            f"the flows on the chords between {names} "
            "do not settle; try another chord or chord_rule, or use simulation"
        )
        raise NoAnswerError("method", problem, code="no_convergence")

    def _round(self, own: AsNormal, load: Floats, flow: AsNormal) -> Round:
        size = len(self.topology.names)
        terms: list[dict[int, AsNormal]] = [{} for _ in range(size)]
        for at, (first, second) in enumerate(self.chords):
            terms[first][at], terms[second][at] = -flow[at], flow[at]
        nodes = [sum(terms[area].values(), own[area]) for area in range(size)]
        sent: dict[Pair, AsNormal] = {}
        arriving, gains = {}, {}
        for edge, branch in self.tree.passing(nodes, sent):
            bounds = self.tree.bounds(*edge)
            arriving[edge], sent[edge] = branch, branch.clip(*bounds)
            ratio = sent[edge].variance / np.maximum(branch.variance, NOISE_MW**2)
            gains[edge] = branch.between(*bounds), ratio
        ends: tuple[list[AsNormal], list[AsNormal]] = [], []
        parts = {}
        for at, path in enumerate(self.paths):
            for found, way in zip(ends, (path[::-1], path), strict=True):
                part, end = own[way[0]] + terms[way[0]][at], way[-1]
                for edge in pairwise(way):
                    part = AsNormal(part.mean * gains[edge][0], part.variance * gains[edge][1])
                parts[at, end] = part
                reaching = (sent[other, end] for other in self.tree.neighbours[end])
                rest = (term for chord, term in terms[end].items() if chord != at)
                found.append(sum([*reaching, *rest], own[end]).without(part))
        return Round(arriving, parts, self._wanted(stacked(ends[0]), stacked(ends[1]), load))

    def _wanted(self, first: AsNormal, second: AsNormal, load: Floats) -> AsNormal:
        if self.rule == "help":
            there, back = _least_positive(first, -second), _least_positive(second, -first)
            mean = there[0] - back[0]
            return AsNormal(mean, np.maximum(there[1] + back[1] - mean**2, 0.0))
        share: Floats | float = 0.5
        if self.rule == "load":
            one, other = load[np.array(self.chords).T]
            share = np.where(one + other > 0, other / np.maximum(one + other, 1e-300), 0.5)
        return AsNormal(
            share * first.mean - (1 - share) * second.mean,
            share**2 * first.variance + (1 - share) ** 2 * second.variance,
        )

    def _result(self, area: int, total: AsNormal, last: Round, policy: str) -> AsNormal:
        branches = {other: last.arriving[other, area] for other in self.tree.neighbours[area]}
        omitted: dict[int, list[AsNormal]] = {}
        for at, path in enumerate(self.paths):
            if area in self.chords[at]:
                way = path if area == path[0] else path[::-1]
                omitted.setdefault(way[1], []).append(last.parts[at, area])
                branches[way[-1]] = -last.wanted[at] if area == path[0] else last.wanted[at]
        for other, (first, *more) in omitted.items():
            reaching = branches[other].clip(*self.topology.bounds(other, area))
            branches[other] = reaching.without(sum(more, first))
        for other, branch in branches.items():
            total += inflow(branch, self.topology.bounds(other, area), policy)
        return total


def _least_positive(one: AsNormal, other: AsNormal) -> Floats:
    """The mean and mean square of max(min(one, other), 0), from the chance that both pass x."""
    both = stacked([one, other])
    top = np.maximum((both.mean + 8 * both.sd).min(axis=0), 0.0)
    certain, middle = np.sort(np.clip(both.mean - 8 * both.sd, 0.0, top), axis=0)
    moments = np.array([certain, certain**2])
    for start, end in [(certain, middle), (middle, top)]:
        half = (end - start)[..., None] / 2
        x = start[..., None] + half * (_NODES + 1)
        weight = half * _WEIGHTS * one[..., None].above(x) * other[..., None].above(x)
        moments += weight.sum(axis=-1), 2 * np.vecdot(weight, x)
    return moments


def _split(topology: Topology, named: Sequence[Pair]) -> tuple[list[Pair], list[Pair]]:
    """The spanning forest of the strongest ties that are not named, and the chords."""
    size = len(topology.names)
    free = [pair for pair in topology.pairs if pair not in named]
    free.sort(key=lambda pair: -topology.limits[pair] - topology.limits[pair[::-1]])
    kept, left_out = spanning_forest(size, free)
    parts = islands(neighbours_of(size, kept))
    for first, second in named:
        if not any(first in part and second in part for part in parts):
            between = listed([topology.names[first], topology.names[second]])
            problem = f"leaves no other way between {between}; name only ties that close a loop"
            raise UnreadableError("chord", problem, code="chord_not_in_loop")
    return kept, [*named, *left_out]


def _named_pairs(topology: Topology, text: str) -> list[Pair]:
    """From "A-C, B-D". Names may hold hyphens, so the text is matched against the ties."""

    def key(written: str) -> str:
        return re.sub(r"\s*[-–—]\s*", "-", name_key(written))

    spelt: dict[str, set[Pair]] = {}
    for pair in topology.pairs:
        for start, end in (pair, pair[::-1]):
            spelt.setdefault(key(f"{topology.names[start]}-{topology.names[end]}"), set()).add(pair)
    found: list[Pair] = []
    for written in [text] if key(text) in spelt else text.split(","):
        if len(spelt.get(key(written), ())) != 1:
            problem = f'"{written.strip()[:60]}" does not name one tie; write such as A-C, B-D'
            raise UnreadableError("chord", problem, code="unknown_tie")
        found += spelt[key(written)]
    return list(dict.fromkeys(found))
