"""Exact sums of clipped normals, by carrying the distribution function from term to term.

A sum has jumps, at sums of the bounds, and a continuous part. The jumps are kept as a series.
The continuous part is smooth between them, so it is held as Chebyshev pieces, which are split
until they fit. Adding a term is then a quadrature of smooth functions, piece by piece.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from gridrel import special
from gridrel.arrays import NOISE, Floats
from gridrel.distributions._bounded_normal import clipped_cdf
from gridrel.distributions._lattice import distinct
from gridrel.distributions._series import Series
from gridrel.distributions._standard_normal import density
from gridrel.errors import NoAnswerError

# Beyond this many standard deviations lies 1e-19 of a normal.
_REACH = 9.0
_TOLERANCE = 1e-12
_DEGREE = 15
_POINTS = chebyshev.chebpts1(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE))
_NODES, _WEIGHTS = legendre.leggauss(16)
# Pieces of quadrature in one call: some seconds' worth.
_MAX_WORK = 2e7


class ClippedNormal(NamedTuple):
    mean: float
    sd: float
    lower: float
    upper: float

    @property
    def is_certain(self) -> bool:
        return self.sd == 0 or self.lower == self.upper

    @property
    def reach(self) -> Floats:
        """The least and greatest value that matter."""
        return np.clip(self.mean + _REACH * self.sd * np.array([-1, 1]), self.lower, self.upper)

    @property
    def scale(self) -> float:
        return float(np.abs(self.reach).max())

    def cdf(self, x: Floats | float) -> Floats:
        return clipped_cdf(np.asarray(x)[()], *np.array(self))

    def jumps(self) -> tuple[Floats, Floats]:
        """The bounds that carry probability, and how much."""
        bounds = np.array([self.lower, self.upper])
        mass = special.ndtr((bounds - self.mean) / self.sd * [1, -1])
        return bounds[mass > 1e-300], mass[mass > 1e-300]

    def continuous_cdf(self, x: Floats) -> Floats:
        below = special.ndtr((self.lower - self.mean) / self.sd)
        return special.ndtr((np.clip(x, self.lower, self.upper) - self.mean) / self.sd) - below


class _Pieces(NamedTuple):
    """A function that is constant beyond its first and last edge."""

    edges: Floats
    coefficients: Floats  # a column for each piece

    def __call__(self, x: Floats) -> Floats:
        x = np.clip(x, self.edges[0], self.edges[-1])
        piece = np.searchsorted(self.edges[1:-1], x)
        left, right = self.edges[piece], self.edges[piece + 1]
        local = (2 * x - left - right) / (right - left)
        return chebyshev.chebval(local, self.coefficients[:, piece], tensor=False)


class _Sum(NamedTuple):
    jump_at: Floats
    jump: Floats
    continuous: _Pieces | None


def exact_sum_cdf(x: Floats, terms: list[ClippedNormal]) -> Floats:
    """P(sum <= x), to about 1e-10."""
    exact = x - sum(term.reach[0] for term in terms if _is_fixed(term))
    # A jump at 0.1 + 0.2 counts at 0.3.
    nudged = exact + NOISE * max(term.scale for term in terms)
    terms = _merge_unclipped([term for term in terms if not _is_fixed(term)])
    if not terms:
        return 1.0 * (nudged >= 0)
    total = _Sum(np.zeros(1), np.ones(1), None)
    span = np.zeros(2)
    work = [0.0]
    for term in terms[:-1]:
        span += term.reach
        jump_at, jump = _add_jumps(total, term)
        # The more terms that lie between their bounds, the smoother the kink; so the sharp ones
        # are where all lie on them, and splitting finds the rest.
        corners = np.add.outer(total.jump_at[total.jump > _TOLERANCE], term.reach).ravel()
        edges = distinct(np.clip(np.concatenate([span, corners]), *span))[0]
        total = _Sum(jump_at, jump, _fit(partial(_continuous, total, term, work), edges))
    jump_at, jump = _add_jumps(total, terms[-1])
    jumps = np.append(0.0, np.cumsum(jump))[np.searchsorted(jump_at, nudged, side="right")]
    probability = np.clip(jumps + _continuous(total, terms[-1], work, exact), 0.0, 1.0)
    probability[nudged < sum(term.lower for term in terms)] = 0.0
    return np.where(nudged >= sum(term.upper for term in terms), 1.0, probability)


def _is_fixed(term: ClippedNormal) -> bool:
    return term.is_certain or bool(np.ptp(term.reach) <= NOISE * term.scale)


def _merge_unclipped(terms: list[ClippedNormal]) -> list[ClippedNormal]:
    """Unclipped terms as one, put first, since it smooths away every jump."""
    free = [term for term in terms if term.lower == -np.inf and term.upper == np.inf]
    if not free:
        return terms
    mean, sd = sum(term.mean for term in free), np.hypot.reduce([term.sd for term in free])
    return [ClippedNormal(mean, sd, -np.inf, np.inf), *(term for term in terms if term not in free)]


def _add_jumps(total: _Sum, term: ClippedNormal) -> tuple[Floats, Floats]:
    bounds, mass = term.jumps()
    if not len(bounds) or not len(total.jump):
        return np.empty(0), np.empty(0)
    both = Series.unchecked(total.jump_at, total.jump / total.jump.sum(), {}) + Series(
        bounds, mass / mass.sum()
    )
    jump = both.probability * total.jump.sum() * mass.sum()
    return both.value[jump > 1e-300], jump[jump > 1e-300]


def _continuous(total: _Sum, term: ClippedNormal, work: list[float], z: Floats) -> Floats:
    """The continuous part of the distribution function of `total` + `term`."""
    pieces = total.continuous
    size = len(total.jump) // 16 + (0 if pieces is None else len(pieces.edges) + 20)
    work[0] += len(z) * size
    if work[0] > _MAX_WORK:
        problem = 'have too many different bounds to add exactly; use the method "normal"'
        raise NoAnswerError("terms", problem, code="too_slow")
    result = np.empty(len(z))
    block = max(4096 // (size + 1), 1)
    for start in range(0, len(z), block):
        at = z[start : start + block, None]
        part = term.continuous_cdf(at - total.jump_at) @ total.jump
        if pieces is not None:
            bounds, mass = term.jumps()
            part += pieces(at - bounds) @ mass + _integral(pieces, term, at)
        result[start : start + block] = part
    return result


def _integral(pieces: _Pieces, term: ClippedNormal, z: Floats) -> Floats:
    """∫ pieces(z - t) × density(t) dt between the term's bounds, cut where either bends."""
    low, high = term.reach
    own = np.linspace(low, high, int((high - low) / term.sd / 2) + 2)
    cuts = np.hstack([np.clip(z - pieces.edges, low, high), np.tile(own, (len(z), 1))])
    cuts.sort(axis=1)
    row, column = np.nonzero(np.diff(cuts, axis=1))
    half = (cuts[row, column + 1] - cuts[row, column])[:, None] / 2
    t = cuts[row, column][:, None] + half * (_NODES + 1)
    weight = half * _WEIGHTS * density((t - term.mean) / term.sd) / term.sd
    return np.bincount(row, (pieces(z[row] - t) * weight).sum(axis=1), len(z))


def _fit(function: Callable[[Floats], Floats], edges: Floats) -> _Pieces:
    left, right = edges[:-1], edges[1:]
    narrowest = 1e-9 * np.abs(edges).max()
    lefts, fits = [], []
    while len(left):
        half = (right - left)[:, None] / 2
        points = left[:, None] + half * (_POINTS + 1)
        fit = function(points.ravel()).reshape(points.shape) @ _TO_COEFFICIENTS.T
        good = (np.abs(fit[:, -3:]).max(axis=1) < 10 * _TOLERANCE) | (right - left < narrowest)
        lefts.append(left[good])
        fits.append(fit[good])
        middle = (left + right)[~good] / 2
        left, right = np.append(left[~good], middle), np.append(middle, right[~good])
    start = np.concatenate(lefts)
    order = np.argsort(start)
    return _Pieces(np.append(start[order], edges[-1]), np.concatenate(fits)[order].T)
