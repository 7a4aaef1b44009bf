"""Handing an area's imbalance to its neighbours. Arrays have cases first and neighbours last."""

from functools import lru_cache
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from gridrel import special
from gridrel.arrays import Floats
from gridrel.engines.approximations._equivalent_ties import fill, free_limits
from gridrel.engines.approximations._normal import NOISE_MW, AsNormal

ELIMINATION_RULES = ("capacity", "demand", "levelling", "matched")
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_LOG_STEP = 0.6
_LOG_RATES = np.arange(-18.0, 14.0, _LOG_STEP)


class Star(NamedTuple):
    """An area, and then its neighbours: their means and covariances, and the area's limits."""

    mean: Floats
    covariance: Floats
    inward: Floats
    outward: Floats

    @property
    def spreads(self) -> AsNormal:
        return AsNormal(self.mean, np.maximum(np.diagonal(self.covariance, 0, 1, 2), 0.0))


class Outcomes(NamedTuple):
    """Weighted points that stand for the random outcomes, on the second axis."""

    weight: Floats
    injection: Floats
    score: Floats  # a change in the means of the star changes the weights by this much

    def average(self, values: Floats) -> Floats:
        return np.einsum("cq,cq...->c...", self.weight, values)


class HandOver(NamedTuple):
    """The injections, and how much of each member of the star passes into each of them."""

    mean: Floats
    covariance: Floats
    slope: Floats
    sending: Floats
    receiving: Floats


def hand_over(star: Star, outcomes: Outcomes) -> HandOver:
    mean = outcomes.average(outcomes.injection)
    about = outcomes.injection - mean[:, None]
    weighted = (about * outcomes.weight[..., None]).swapaxes(1, 2)
    if mean.shape[1] == 2:
        free = free_limits(outcomes.injection, star.inward[:, None], star.outward[:, None])
        sending, receiving = map(outcomes.average, free)
    else:
        # Among more neighbours the equivalent ties are defined at the mean injections.
        sending, receiving = free_limits(mean, star.inward, star.outward)
    return HandOver(mean, weighted @ about, weighted @ outcomes.score, sending, receiving)


def outcomes_of(star: Star, rule: str, points: int, cuts: int = 0) -> Outcomes:
    """`points` serve for `levelling`; the other rules are exact, and may be cut more finely."""
    if rule == "levelling":
        return _by_levelling(star, points)
    of_surplus, of_deficit = star.outward, star.inward
    if rule == "demand":
        neighbours = star.spreads[:, 1:]
        of_surplus = _expected_shares(neighbours, star.outward)
        of_deficit = _expected_shares(-neighbours, star.inward)
    return _by_shares(star, _as_shares(of_surplus), _as_shares(of_deficit), cuts)


def _as_shares(amounts: Floats) -> Floats:
    """None is quite 0, since each tie takes what is left when the others are full."""
    return np.maximum(amounts / np.maximum(amounts.sum(axis=1, keepdims=True), 1e-300), 1e-12)


def _by_shares(star: Star, of_surplus: Floats, of_deficit: Floats, cuts: int) -> Outcomes:
    """Between kinks all is linear in the area's imbalance, so two points a piece are exact."""
    own = star.spreads[:, :1]
    inward, outward = star.inward, star.outward
    most_in, most_out = inward.sum(axis=1, keepdims=True), outward.sum(axis=1, keepdims=True)
    kinks = [
        0 * most_in,
        _totals_when_full(of_deficit, inward),
        -_totals_when_full(of_surplus, outward),
        inward + outward - most_out,  # where another tie becomes the tighter
        most_in - inward - outward,
        own.mean + own.sd * np.linspace(-5, 5, cuts),
    ]
    reach = 12 * own.sd + 2 * NOISE_MW + 1e-12 * abs(own.mean)
    ends = own.mean - reach, own.mean + reach
    edges = np.sort(np.hstack([*ends, np.clip(np.hstack(kinks), *ends)]), axis=1)
    lower, upper = edges[:, :-1], edges[:, 1:]
    weight, piece = np.tile(own.between(lower, upper), 2), own.truncate(lower, upper)
    value = np.hstack([piece.mean - piece.sd, piece.mean + piece.sd])
    value = np.where(own.sd > 0, value, own.mean)
    level = np.zeros(1)
    injection = fill(value, level, of_deficit[:, None], inward[:, None])
    injection -= fill(-value, level, of_surplus[:, None], outward[:, None])
    score = np.zeros((*value.shape, star.mean.shape[1]))
    score[..., 0] = (value - own.mean) / np.where(own.sd > 0, own.variance, 1.0)
    return Outcomes(weight / weight.sum(axis=1, keepdims=True), injection, score)


def _totals_when_full(share: Floats, limit: Floats) -> Floats:
    return np.minimum((limit / share)[:, :, None] * share[:, None], limit[:, None]).sum(axis=2)


def _expected_shares(deficit: AsNormal, limit: Floats) -> Floats:
    """E[L / ΣL], for each L a deficit clipped to its limit, given that all have one.

    Since 1 / ΣL is the integral of exp(-t ΣL) over t, the neighbours part into a product.
    """
    sd = np.where(deficit.sd > 0, deficit.sd, 1.0)
    is_defined = ((deficit.sd > 0) | (deficit.mean > NOISE_MW)).all(axis=1) & limit.any(axis=1)
    first = np.clip(-deficit.mean / sd, -7.0, 1e4)
    bottom = np.clip(deficit.mean - 7 * sd, 0.0, limit)
    width = np.minimum(np.sqrt(np.maximum(first, 0) ** 2 + 49) - first, (limit - bottom) / sd)
    past = width[..., None] * (_NODES + 1) / 2
    weight = _WEIGHTS * np.exp(-past * (first[..., None] + past / 2))
    at_limit = np.exp(special.log_ndtr(-first - width) - special.log_ndtr(-first))[..., None]
    weight *= (1 - at_limit) / weight.sum(axis=-1, keepdims=True)
    weight = np.concatenate([weight, at_limit], axis=-1)
    value = bottom[..., None] + sd[..., None] * np.concatenate([past, width[..., None]], axis=-1)
    value = np.where(deficit.sd[..., None] > 0, value, np.clip(deficit.mean, 0.0, limit)[..., None])
    value /= np.maximum(np.vecdot(value, weight).sum(axis=1), 1e-300)[:, None, None]
    shares = np.zeros(limit.shape)
    for rate in np.exp(_LOG_RATES):
        tilted = weight * np.exp(-np.minimum(rate * value, 200.0))
        total = tilted.sum(axis=-1)
        shares += rate * np.vecdot(tilted, value) / total * total.prod(axis=1, keepdims=True)
    return np.where(np.expand_dims(is_defined, 1), shares * _LOG_STEP, 1.0)


def _by_levelling(star: Star, points: int) -> Outcomes:
    scales, axes = np.linalg.eigh(star.covariance)
    is_live = scales > 1e-12 * scales.max(axis=1, keepdims=True) + NOISE_MW**2
    root = np.sqrt(np.where(is_live, scales, 1.0))[:, None]
    normals = _even_normals(points, star.mean.shape[1]) * is_live[:, None]
    values = star.mean[:, None] + (normals * root) @ axes.swapaxes(1, 2)
    sign = np.where(values[..., :1] > 0, 1.0, -1.0)
    most = np.where(sign > 0, star.inward[:, None], star.outward[:, None])
    injection = sign * fill(abs(values[..., 0]), sign * values[..., 1:], 1.0, most)
    weight = np.full(values.shape[:2], 1 / points)
    return Outcomes(weight, injection, (normals / root) @ axes.swapaxes(1, 2))


@lru_cache(maxsize=4)
def _even_normals(points: int, size: int) -> Floats:
    """Richtmyer's evenly spread points, as normals of mean 0 and unit covariance.

    Sobol's would do as well, but scipy.stats takes a second to import.
    """
    primes = (n for n in count(2) if all(n % divisor for divisor in range(2, n)))
    half = points // 2
    strides = np.append(0.5 / half, np.sqrt(list(islice(primes, size - 1))))
    normals = special.ndtri(np.outer(np.arange(half) + 0.5, strides) % 1)
    normals = np.vstack([normals, -normals])
    scales, axes = np.linalg.eigh(normals.T @ normals / points)
    return normals @ (axes / np.sqrt(scales)) @ axes.T
