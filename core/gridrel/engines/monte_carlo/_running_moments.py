"""Running means of sampled results, and standard errors that allow for what was not seen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridrel import special
from gridrel.arrays import Flags, Floats, Integers

# With fewer samples than this behind a result, their own spread says little.
_FEW = 10
# Having seen no case leaves room for three (at 95%), which two standard errors must cover.
UNSEEN_CASES = 1.5
_EVEN_SHARES = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True, eq=False)
class RunningMoments:
    """Results by rows, such as a probability and an energy for each area."""

    samples: int
    mean: Floats
    products: Floats  # results by results by rows: sums of products about the means
    largest: Floats
    cases: Integers  # the samples above 0
    is_weighted: bool

    @staticmethod
    def of(values: Floats, is_weighted: bool = False) -> RunningMoments:
        """From results by rows by samples."""
        # Taken about a sample, so that a result that never varies has no error at all.
        mean = values[..., 0] + (values - values[..., :1]).mean(axis=-1)
        about = values - mean[..., None]
        products = np.einsum("frn,grn->fgr", about, about)
        cases = (values > 0).sum(axis=-1)
        return RunningMoments(
            values.shape[-1], mean, products, values.max(axis=-1), cases, is_weighted
        )

    def __add__(self, other: RunningMoments) -> RunningMoments:
        samples, gap = self.samples + other.samples, other.mean - self.mean
        between = gap[:, None] * gap * (self.samples * other.samples / samples)
        return RunningMoments(
            samples,
            self.mean + gap * (other.samples / samples),
            self.products + other.products + between,
            np.maximum(self.largest, other.largest),
            self.cases + other.cases,
            self.is_weighted,
        )

    @property
    def effective_cases(self) -> Floats:
        """How many equal samples would give the same precision: (Σ value)² / Σ value²."""
        square = np.einsum("ffr->fr", self.products) + self.samples * self.mean**2
        return ratio((self.samples * self.mean) ** 2, square)

    @property
    def is_few(self) -> Floats:
        return self.effective_cases < _FEW

    def error(self, unseen: Floats | float = 0.0) -> Floats:
        """Standard errors. `unseen` is added to those of results that rest on few samples.

        Samples of a rare event are skewed: a run that misses the large ones also understates
        their spread. So the largest counts twice. Weights are more skewed still, so a weighted
        result's error rises to its whole size as its effective cases fall to a few.
        """
        square = np.einsum("ffr->fr", self.products) + (self.largest - self.mean) ** 2
        error = np.sqrt(square / (self.samples * max(self.samples - 1, 1)))
        allowance = self.is_weighted * (_FEW / np.maximum(self.effective_cases, _FEW)) ** 2
        return np.hypot(np.hypot(error, allowance * self.mean), unseen * self.is_few)

    def error_along(self, slopes: Floats) -> Floats:
        """The standard error, in each row, of a function of the means with these slopes."""
        square = np.einsum("fr,fgr,gr->r", slopes, self.products, slopes)
        return np.sqrt(np.maximum(square, 0.0) / (self.samples * max(self.samples - 1, 1)))


def ratio(above: Floats, below: Floats, otherwise: Floats | float = 0.0) -> Floats:
    """`above / below` where that is above 0."""
    return np.where(below > 0, above / np.where(below > 0, below, 1.0), otherwise)


def effective_count(values: Floats) -> float:
    """How many equal values would give their sum as precisely."""
    return float(ratio(values.sum() ** 2, (values**2).sum()))


class Stratified(NamedTuple):
    """Running moments for each stratum, and each one's share of the whole."""

    by_stratum: Sequence[RunningMoments]
    share: Floats

    @property
    def mean(self) -> Floats:
        return np.sum([share * stratum.mean for stratum, share in self._strata], axis=0)

    @property
    def error(self) -> Floats:
        """Standard errors, from the spread within the strata. The largest sample counts twice."""
        spread, largest = [], []
        for stratum, share in self._strata:
            scale = share**2 / (stratum.samples * max(stratum.samples - 1, 1))
            spread.append(scale * np.einsum("ffr->fr", stratum.products))
            largest.append(scale * (stratum.largest - stratum.mean) ** 2)
        return np.sqrt(np.sum(spread, axis=0) + np.max(largest, axis=0))

    @property
    def effective_cases(self) -> Floats:
        """How many equal samples would give the same precision."""
        squares = [
            (share / stratum.samples) ** 2
            * (np.einsum("ffr->fr", stratum.products) + stratum.samples * stratum.mean**2)
            for stratum, share in self._strata
        ]
        return ratio(self.mean**2, np.sum(squares, axis=0))

    @property
    def is_few(self) -> Flags:
        return self.effective_cases < _FEW

    @property
    def chance(self) -> Floats:
        """The share of the samples that are above 0."""
        return np.sum(
            [share * stratum.cases / stratum.samples for stratum, share in self._strata], axis=0
        )

    @property
    def is_ever_zero(self) -> Flags:
        return np.any([stratum.cases < stratum.samples for stratum, _ in self._strata], axis=0)

    @property
    def _strata(self) -> list[tuple[RunningMoments, float]]:
        return [pair for pair in zip(self.by_stratum, self.share, strict=True) if pair[1] > 0]


class UpperQuantile:
    """A high quantile of each row, holding only the samples above it or near it.

    The samples' weights add up to 1. Where they are equal, it is numpy's quantile.
    """

    def __init__(self, share: float, samples: int, rows: int) -> None:
        self._tail, self._samples = 1 - share, samples
        self._reach = self._tail + 5 * np.sqrt(self._tail / samples)
        self._values, self._weights = [np.zeros((rows, 0))], [np.zeros((rows, 0))]
        self._held = self._kept = 0

    def add(self, values: Floats, weight: Floats) -> None:
        self._values.append(values[:, weight > 0])
        self._weights.append(np.broadcast_to(weight[weight > 0], self._values[-1].shape))
        self._held += len(weight)
        if self._held > 1.5 * self._kept:
            self._keep_highest()

    def value_and_error(self) -> Floats:
        found = []
        for row in zip(self._keep_highest(), self._values[0], self._weights[0], strict=True):
            place, values, weight = row
            square = (weight[place <= self._tail] ** 2).sum() - self._tail**2 / self._samples
            error = np.sqrt(max(square, 0.0))
            found.append(quantile_and_error(place, values, self._tail, error))
        return np.transpose(found)

    def _keep_highest(self) -> Floats:
        """Gives each sample's place, from 0 at the highest to 1 at the lowest of all."""
        values, weights = np.hstack(self._values), np.hstack(self._weights)
        order = np.argsort(-values, axis=1, kind="stable")
        weights = np.take_along_axis(weights, order, axis=1)
        place = ratio(np.cumsum(weights, axis=1) - weights, 1 - weights)
        kept = self._held = self._kept = int((place <= self._reach).sum(axis=1).max()) + 1
        self._values = [np.take_along_axis(values, order[:, :kept], axis=1)]
        self._weights = [weights[:, :kept].copy()]
        return place[:, :kept]


def with_unseen(error: Floats | float, samples: Floats, unseen: Floats | float) -> Floats:
    """An error, widened by `unseen` where few of the samples make up their spread, or none does.

    A unit that was up in every sampled deficit is still not firm.
    """
    squares = (samples - samples.mean(axis=-1, keepdims=True)) ** 2
    shares = ratio(squares, squares.sum(axis=-1, keepdims=True))
    is_few = ((shares**2).sum(axis=-1) > 2 / _FEW) | (error < unseen / 1000)
    return np.hypot(error, unseen * is_few)


def quantile_and_error(
    place: Floats, values: Floats, tail: float, error: float
) -> tuple[float, float]:
    """The value whose `place` from the top is `tail`, where that share has this `error`.

    Its own error is its spread as the share varies, which holds for whole hours too.
    """
    spread = np.interp(tail + error * special.ndtri(_EVEN_SHARES), place, values)
    return float(np.interp(tail, place, values)), float((spread - spread[0]).std())
