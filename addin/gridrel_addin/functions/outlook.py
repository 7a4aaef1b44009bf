"""Planning over the years."""

from gridrel import studies
from gridrel.io import read_forecast, read_offer
from gridrel_addin.functions.arguments import table
from gridrel_addin.functions.catalogue import Example
from gridrel_addin.functions.studies import (
    AT_A_STANDARD,
    FORECAST,
    SMALL,
    STANDARD,
    SYSTEM,
    WHERE,
    declare_study,
    study_options,
)

CANDIDATES = table(
    "candidates",
    "A row of units, storage or ties for each thing that could be built, with its name, "
    "max_count and yearly cost for each MW.",
    read_offer,
)
_FAILING_TIE = [
    [["area", "capacity", "outage_rate", "count"], ["A", 100, 0.1, 3], ["B", 60, 0.05, 4]],
    [["A", "B"], [215, 175], [265, 125], [245, 205]],
    [["from", "to", "capacity"], ["A", "B", 40]],
]


declare_study(
    studies.outlook,
    "REL_OUTLOOK",
    "The risk, the firm MW needed and the reserve margin in each year and scenario of a forecast, "
    "and the first year that misses the standard.",
    [
        table(
            "forecast",
            "A table of year and peak (MW), energy (MWh), both or scale; and, if wanted, scenario "
            "and area. The years may run across the top.",
            read_forecast,
            is_read_last=True,
        ),
        *STANDARD,
        *SYSTEM,
        study_options(WHERE),
    ],
    # With 10% more load, one outage may be a deficit only at 17:00: 132 MW less one unit.
    Example([[["year", "scale"], [2030, 1], [2031, 1.1]], 0.4, "lolh", *SMALL], 32, (3, 9)),
)

declare_study(
    studies.credit_curve,
    "REL_CREDIT_CURVE",
    "How much firm capacity each candidate replaces at a reliability standard, block by block.",
    [CANDIDATES, *STANDARD, *SYSTEM, FORECAST, study_options(WHERE)],
    # A unit that never fails is worth its size.
    Example(
        [
            [["name", "capacity", "outage_rate", "max_count"], ["Import", 15, 0, 2]],
            0.4,
            "lolh",
            *SMALL,
        ],
        30,
        (3, 3),
    ),
)

declare_study(
    studies.tie_value,
    "REL_TIE_VALUE",
    "What each tie is worth: its next MW as a share of a firm MW (marginal), and the firm MW that "
    "could replace it (efc).",
    [*SYSTEM, study_options(WHERE, *AT_A_STANDARD), FORECAST],
    # By enumerating the twenty states of the two areas.
    Example(_FAILING_TIE, 55.844205, (2, 5)),
)
