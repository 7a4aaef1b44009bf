"""Equipment: life data."""

from typing import Any

from gridrel import equipment
from gridrel.arrays import Floats
from gridrel.choices import LIFE_BOUNDS, LIFE_METHODS
from gridrel.diagnostics import warn
from gridrel.io import FRACTION, PlainColumn
from gridrel.io.tables.life import Records, Times, read_times
from gridrel_addin.functions.arguments import Options, options, table, word
from gridrel_addin.functions.catalogue import Example, declare
from gridrel_addin.functions.life_arguments import (
    CONFIDENCE,
    DATA,
    DISTRIBUTION,
    RECORD_OPTIONS,
    SHAPE,
    settings,
    yes_or_no,
)

_METHOD = word("method", "Maximum likelihood, or a regression on median ranks", LIFE_METHODS, "mle")
_BOUNDS = word(
    "bounds", "By default exact for a complete normal sample, and otherwise wald", LIFE_BOUNDS
)
_FITTING = [DISTRIBUTION, _METHOD, CONFIDENCE, options(SHAPE, _BOUNDS, *RECORD_OPTIONS)]
_EVERY_MODEL = yes_or_no("every_model", "adds the log-logistic and the two mixed populations")
_RECORDS = [["time", "failed"], [10, 1], [20, 1], [35, 1], [40, 0]]


@declare(
    "REL_LIFE_FIT",
    "Fits a life distribution: its parameters, mean_life and b10 with their bounds, then "
    "correlation, log_likelihood, aic, and the numbers of failures and suspensions.",
    [DATA, *_FITTING],
    Example([_RECORDS], 1.829232, at=(2, 2)),
    returns="table",
)
def fit(
    data: Records, distribution: str, method: str, confidence: float, options: Options
) -> equipment.LifeFit:
    return equipment.fit_life(
        data.data,
        distribution=distribution,
        method=method,
        confidence=confidence,
        **settings(options),
    )


@declare(
    "REL_LIFE_COMPARE",
    "Five life distributions, or all eight, side by side, best first by aic.",
    [DATA, _METHOD, options(*RECORD_OPTIONS, _EVERY_MODEL)],
    # The exponential: 2 + 6 × (1 + ln(105 / 3)).
    Example([_RECORDS], 29.33208837, at=(2, 2)),
    returns="table",
)
def compare(data: Records, method: str, options: Options) -> equipment.LifeComparison:
    return equipment.compare_lives(data.data, method=method, **settings(options))


@declare(
    "REL_LIFE_CURVE",
    "The fitted reliability with its bounds, density, hazard and cumulative_hazard at each time.",
    [DATA, table("times", "One time, or a column of them.", read_times), *_FITTING],
    Example([_RECORDS, 33.28816], 0.3678794, at=(2, 2)),
    returns="table",
)
def curve(data: Records, times: Times, *fitting: Any) -> equipment.LifeCurve:
    times.unit.require_same(data.unit, "times")
    return fit(data, *fitting).curve(times.values)


@declare(
    "REL_LIFE_AT_RELIABILITY",
    "The life that a given fraction of units survives (gamma-percent life), with its bounds.",
    [
        DATA,
        table("reliability", "A fraction such as 0.9, or a column.", PlainColumn(FRACTION).run),
        *_FITTING,
    ],
    Example([_RECORDS, 0.36787944], 33.28816, at=(2, 2)),
    returns="table",
)
def life_at(data: Records, reliability: Floats, *fitting: Any) -> equipment.LifeQuantiles:
    return fit(data, *fitting).life_at(reliability)


@declare(
    "REL_LIFE_RANKS",
    "Points for a probability plot: each failure's time, adjusted rank and probability, its x and "
    "y on the distribution's paper, and the y of the fitted line.",
    [DATA, DISTRIBUTION, _METHOD, options(SHAPE, *RECORD_OPTIONS)],
    Example([_RECORDS], 0.7 / 4.4, at=(2, 3)),
    returns="table",
)
def ranks(data: Records, distribution: str, method: str, options: Options) -> equipment.LifeRanks:
    return equipment.life_ranks(
        data.data, distribution=distribution, method=method, **settings(options)
    )


@declare(
    "REL_LIFE_HISTOGRAM",
    "A histogram: each bin's lower and upper edge, its count of failures, and its suspensions.",
    [
        DATA,
        table(
            "bins",
            "How many equal bins, or a column of edges; round by default.",
            PlainColumn().run,
            None,
        ),
        options(*RECORD_OPTIONS),
    ],
    Example([_RECORDS, 2], 2, at=(2, 3)),
    returns="table",
)
def histogram(data: Records, bins: Floats | None, options: Options) -> equipment.LifeHistogram:
    return equipment.life_histogram(data.data, bins=bins)


@declare(
    "REL_LIFE_EMPIRICAL",
    "Kaplan-Meier, which assumes no distribution: at each time of failure, the units at_risk and "
    "the reliability from then on, with its bounds.",
    [DATA, CONFIDENCE, options(*RECORD_OPTIONS)],
    Example([_RECORDS], 0.5, at=(3, 3)),
    returns="table",
)
def empirical(data: Records, confidence: float, options: Options) -> equipment.EmpiricalLife:
    found = equipment.empirical_life(data.data, confidence=confidence)
    if not found.reliability[:-1].all():
        end = found.time[found.reliability.argmin()]
        text = f"all the units at risk failed at {end:.6g}, so those that enter later do not count"
        warn("data", text, code="risk_set_emptied")
    return found
