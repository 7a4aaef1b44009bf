"""A mixture of two Weibulls, and a Weibull population of which only a share can fail.

Both are fitted along the axes logit(share), ln(shape) and ln(scale), and have Wald's bounds there.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from gridrel import special
from gridrel.arrays import Floats
from gridrel.equipment._bounded_estimate import estimate
from gridrel.equipment.life._families import WeibullFamily
from gridrel.equipment.life._fitted import LifeCurve, LifeFit, LifeQuantiles, LifeRanks, plotted
from gridrel.equipment.life._models import LifetimeModel, LocationScale
from gridrel.equipment.life._records import LifeData
from gridrel.errors import NoAnswerError

MIXTURE_PARAMETERS = {
    "weibull_mixture": ("share", "shape", "scale", "shape_2", "scale_2"),
    "limited_weibull": ("share", "shape", "scale"),
}
_WEIBULL = WeibullFamily()
# A part can always raise the likelihood by closing in on one age. Such a spike is no estimate.
_LOG_SHAPES = (math.log(0.05), math.log(40.0))
_LEAST_FAILURES_A_PART = 3
_STEP = 1e-4
_POINTS = 610


@dataclass(frozen=True)
class WeibullMixture(LifetimeModel):
    """`share` of the units have the first part's life. With no second part, the rest never fail."""

    share: float
    parts: Sequence[LocationScale]

    @staticmethod
    def at(point: Floats) -> "WeibullMixture":
        parts = [
            LocationScale(_WEIBULL, scale, -shape) for shape, scale in point[1:].reshape(-1, 2)
        ]
        return WeibullMixture(float(special.expit(point[0])), parts)

    @property
    def mean(self) -> float:
        rest = self.parts[1].mean if len(self.parts) > 1 else math.inf
        return self.share * self.parts[0].mean + (1 - self.share) * rest

    def log_survival(self, age: Floats) -> Floats:
        first, rest = self._log_survivals(age)
        failed = -self.share * np.expm1(first) - (1 - self.share) * np.expm1(rest)
        late = np.logaddexp(np.log(self.share) + first, np.log1p(-self.share) + rest)
        return np.where(failed < 0.5, np.log1p(-failed), late)

    def age_at(self, log_survival: Floats) -> Floats:
        if len(self.parts) == 1:
            failed = np.minimum(-np.expm1(log_survival) / self.share, 1.0)
            return self.parts[0].age_at(np.log1p(-failed))
        # It lies between the two parts' own.
        low, high = np.sort([part.age_at(log_survival) for part in self.parts], axis=0)
        for _ in range(60):
            middle = np.sqrt(low) * np.sqrt(high)
            is_early = self.log_survival(middle) > log_survival
            low, high = np.where(is_early, middle, low), np.where(is_early, high, middle)
        return high

    def hazard(self, age: Floats) -> Floats:
        return self._among_survivors(LocationScale.hazard, age)

    def mean_remaining(self, age: Floats) -> Floats:
        if len(self.parts) == 1:
            return np.full_like(age, math.inf)
        return self._among_survivors(LocationScale.mean_remaining, age)

    def _log_survivals(self, age: Floats) -> list[Floats]:
        return [*(part.log_survival(age) for part in self.parts), np.zeros_like(age)][:2]

    def _among_survivors(self, value: Callable[..., Floats], age: Floats) -> Floats:
        first, rest = self._log_survivals(age)
        odds = special.logit(self.share) + first - rest
        weights = zip(self.parts, (special.expit(odds), special.expit(-odds)), strict=False)
        return np.sum([np.where(w > 0, w * value(part, age), 0.0) for part, w in weights], axis=0)


class _Likelihood:
    """With `decimals`, ages are rounded in their logs, so that a search takes little time."""

    def __init__(self, data: LifeData, decimals: int | None = None) -> None:
        def merged(age: Floats, weight: Floats) -> tuple[Floats, Floats]:
            age = age if decimals is None else np.exp(np.log(age).round(decimals))
            distinct, which = np.unique(age, return_inverse=True)
            return distinct, np.bincount(which, weight, len(distinct))

        sound = data.time if data.last_sound is None else data.last_sound
        between = sound < data.time
        timed = data.failed & ~between
        entry = np.zeros_like(sound) if data.entry is None else data.entry
        self.timed, self.failures = merged(data.time[timed], data.count[timed])
        self.sound, self.net = merged(np.append(sound, entry), np.append(data.count, -data.count))
        self.start, self.count = sound[between], data.count[between]
        self.span = data.time[between] - self.start

    def __call__(self, point: Floats) -> float:
        model = WeibullMixture.at(point)
        total = self.net @ model.log_survival(self.sound)
        total += self.failures @ np.log(model.hazard(self.timed))
        if len(self.start):
            total += self.count @ np.log(model.failed_within(self.start, self.span))
        return float(total) if np.isfinite(total) else -1e100


def _slopes(function: Callable[[Floats], Floats | float], point: Floats) -> Floats:
    """A row for each axis."""
    steps = _STEP * np.eye(len(point))
    return np.array([function(point + h) - function(point - h) for h in steps]) / (2 * _STEP)


def _peaks(data: LifeData, size: int) -> list[Floats]:
    """The local maxima from several starts, highest first, but for those at a limit."""
    from scipy.optimize import minimize

    rough, ages = _Likelihood(data, decimals=2), np.log(data.time[data.failed])
    ages, counts = np.sort(ages), data.count[data.failed][ages.argsort()]
    reached, last = counts.cumsum() / counts.sum(), math.log(data.time.max())
    limits = [(-25, 25), *[_LOG_SHAPES, (ages[0] - 10, last + 15)] * (size // 2)]
    found = []
    for early, log_shape in product((0.1, 0.4, 0.8) if size == 5 else (0.5, 0.9), (0.0, 1.2)):
        first, second = np.interp([early * 0.6, (1 + early) / 2], reached, ages)
        share = early * counts.sum() / data.size
        start = [special.logit(share), log_shape, first, 1.2, second - math.log(share / early) / 3]
        best = minimize(lambda at: -rough(at), start[:size], method="L-BFGS-B", bounds=limits)
        if (abs(best.x[:, None] - limits) > 1e-3).all():
            found.append((best.fun, best.x))
    return [point for _, point in sorted(found, key=lambda pair: pair[0])]


def _polished(likelihood: _Likelihood, point: Floats) -> tuple[Floats, Floats] | None:
    """The peak and its covariance by Newton's method, or None if it is a ridge or a plateau."""
    for _ in range(12):
        information = -_slopes(lambda at: _slopes(likelihood, at), point)
        if not (np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0.01):
            return None
        step = np.linalg.solve(information, _slopes(likelihood, point))
        point = point + step / max(1.0, 2 * abs(step).max())
        if abs(step).max() < 1e-5:
            return point, np.linalg.inv(information)
    return None


class MixtureEstimate:
    """The first part of a mixture is the one with the shorter scale."""

    model: LifetimeModel
    best_model: LifetimeModel
    fixed_shape: float | None = None

    def __init__(self, data: LifeData, name: str, confidence: float) -> None:
        self.data, self.name, self.z = data, name, float(special.ndtri((1 + confidence) / 2))
        self.likelihood, size = _Likelihood(data), len(MIXTURE_PARAMETERS[name])
        is_enough = data.failures >= _LEAST_FAILURES_A_PART * (size // 2)
        for start in _peaks(data, size) if is_enough else []:
            if size == 5 and start[2] > start[4]:
                start = np.array([-start[0], *start[3:], *start[1:3]])
            if peak := _polished(self.likelihood, start):
                self.point, self.covariance = peak
                self.model = self.best_model = WeibullMixture.at(self.point)
                if size == 3 or self._least_failures() >= _LEAST_FAILURES_A_PART:
                    return
        what = "two populations" if size == 5 else "that only a share of the units can fail"
        problem = f"there is no {name} estimate, since the records do not show {what}"
        raise NoAnswerError("data", problem, code="no_finite_estimate", fix="use weibull")

    def _least_failures(self) -> float:
        """How many of the failures belong to the part that has fewer."""
        model, age = WeibullMixture.at(self.point), self.data.time[self.data.failed]
        part = model.parts[0]
        odds = np.exp(part.log_survival(age) - model.log_survival(age)) * model.share
        share = np.nan_to_num(odds * part.hazard(age) / model.hazard(age))
        first = float(self.data.count[self.data.failed] @ share)
        return min(first, self.data.failures - first)

    def _bounded(self, function: Callable[[LifetimeModel], Floats | float]) -> Floats:
        """A positive quantity and its bounds, by the delta method on its log."""
        slopes = _slopes(lambda at: np.log(function(WeibullMixture.at(at))), self.point)
        margin = np.exp(self.z * np.sqrt((slopes * (self.covariance @ slopes)).sum(axis=0)))
        value = function(self.model)
        return np.array([value, value / margin, value * margin])

    def fit(self) -> LifeFit:
        margins = self.z * np.sqrt(self.covariance.diagonal())
        share, *others = self.point[:, None] + np.outer(margins, [0, -1, 1])
        rows = zip(
            MIXTURE_PARAMETERS[self.name], [special.expit(share), *np.exp(others)], strict=True
        )
        parameters = {name: estimate(*row) for name, row in rows}
        mean = estimate(*self._bounded(lambda model: model.mean))
        b10 = estimate(*self._bounded(lambda model: model.age_at(np.log(0.9))))
        height = self.likelihood(self.point)
        aic = 2 * len(self.point) - 2 * height
        return LifeFit(self.name, "mle", parameters, mean, b10, height, aic, self)

    def curve(self, times: Floats) -> LifeCurve:
        cumulative = np.where(times > 0, self._bounded(lambda m: -m.log_survival(times)), 0.0)
        reliability, upper, lower = np.exp(-cumulative)
        hazard = self.model.hazard(times)
        return LifeCurve(
            times, reliability, lower, upper, hazard * reliability, hazard, cumulative[0]
        )

    def quantiles(self, reliability: Floats) -> LifeQuantiles:
        lives = self._bounded(lambda model: model.age_at(np.log(reliability)))
        return LifeQuantiles(reliability, *np.where(np.isfinite(lives), lives, math.nan))

    def ranks(self) -> LifeRanks:
        """On Weibull paper, where the fit is a curve."""
        return plotted(self.data, _WEIBULL, 0.0, self.model)

    def plausible_models(self) -> tuple[list[LifetimeModel], Floats]:
        """An even spread of points around the peak, each weighted by its likelihood."""
        strides = np.sqrt([2, 3, 5, 7, 11][: len(self.point)])
        scores = special.ndtri(np.outer(np.arange(_POINTS) + 0.5, strides) % 1)
        points = self.point + 1.5 * scores @ np.linalg.cholesky(self.covariance).T
        # Flat in the share itself: flat in its logit, a plateau would have no end.
        prior = special.log_expit(points[:, 0]) + special.log_expit(-points[:, 0])
        heights = np.array([*map(self.likelihood, points)]) + prior + (scores**2).sum(axis=1) / 2
        return [*map(WeibullMixture.at, points)], special.softmax(heights)
