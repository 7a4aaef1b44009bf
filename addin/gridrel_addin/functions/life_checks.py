"""Equipment: whether a life fit holds."""

from dataclasses import replace

from gridrel import equipment
from gridrel.choices import LIFE_PERIODS
from gridrel.io.tables.life import Records
from gridrel_addin.functions.arguments import Options, number, options, word
from gridrel_addin.functions.catalogue import Example, declare
from gridrel_addin.functions.life_arguments import (
    BY,
    CONFIDENCE,
    DATA,
    DISTRIBUTION,
    RECORD_OPTIONS,
    SCATTER,
    SHAPE,
    settings,
)

_OPTIONS = (*RECORD_OPTIONS, SHAPE, CONFIDENCE)
_REGISTER = [
    ["Maker", "in_service", "failed_on", "count"],
    ["A", 2020, 2021, 2],
    ["A", 2020, 2023, 3],
    ["A", 2020, None, 10],
    ["B", 2020, 2022, 5],
    ["B", 2020, None, 20],
]


@declare(
    "REL_LIFE_CHECK",
    "A fit against its records. For each calendar year of a register, or else each band of age: "
    "the exposure, the failures observed and expected, and the lower and upper end of what chance "
    "allows.",
    [
        DATA,
        DISTRIBUTION,
        options(*_OPTIONS, word("periods", "By calendar year or by band of age", LIFE_PERIODS)),
    ],
    # 40 units in the first year, at 10 failures in 141 years of service.
    Example([_REGISTER, "exponential", "as_of=2024"], 400 / 141, at=(2, 4)),
    returns="table",
)
def check(data: Records, distribution: str, options: Options) -> equipment.LifeCheck:
    fit = equipment.fit_life(data.data, distribution=distribution, shape=options.get("shape"))
    return equipment.check_life(
        fit, periods=options.get("periods"), confidence=options.get("confidence", 0.95)
    )


@declare(
    "REL_LIFE_BACKTEST",
    "Fits a register as it stood some years ago, and forecasts those years: the cumulative "
    "failures with the lower and upper end of their interval, and the number observed.",
    [
        DATA,
        number("years", "How many years before as_of to go back."),
        DISTRIBUTION,
        options(*_OPTIONS, SCATTER),
    ],
    Example([_REGISTER, 1, "exponential", "as_of=2024"], 3, at=(2, 5)),
    returns="table",
)
def backtest(
    data: Records, years: int, distribution: str, options: Options
) -> equipment.LifeBacktest:
    return equipment.backtest_life(data.data, years, distribution=distribution, **settings(options))


@declare(
    "REL_LIFE_GROUPS",
    "For each group, such as a maker: its units, failures, parameters with their bounds and "
    "mean_life. The last row is for all, and its p_value is small if the groups differ.",
    [DATA, replace(BY, is_for_readers=True), DISTRIBUTION, options(*_OPTIONS)],
    # 5 failures in 51 years of service.
    Example([_REGISTER, "Maker", "exponential", "as_of=2024"], 51 / 5, at=(2, 4)),
    returns="table",
)
def groups(data: Records, by: str, distribution: str, options: Options) -> equipment.LifeGroups:
    return equipment.fit_groups(
        data.data, data.groups or (), distribution=distribution, **settings(options)
    )
