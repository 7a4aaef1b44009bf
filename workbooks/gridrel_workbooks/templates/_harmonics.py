"""The sheet of equipment-examples.xlsx that asks whether a harmonic filter is worth its cost."""

from collections.abc import Sequence

from xlsxwriter.utility import xl_rowcol_to_cell

from gridrel_workbooks.datasets import transformers
from gridrel_workbooks.kit import Block, Book, Line, Sheet, add_chart
from gridrel_workbooks.kit.fields import (
    NON_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    TEXT,
    WHOLE,
    decimals,
    one_of,
)

_INSULATION = "rated_life,ageing_exponent,{},peak_factor_sd"
_PUBLISHED_INPUTS = (
    *("rated_life", "ageing_exponent", "peak_factor_sd", "transformer_age", "transformer_horizon"),
    *("sudden_failures", "sudden_mttr", "plant_load", "outage_hours", "voll"),
)


def add_transformers_sheet(book: Book) -> None:
    sheet = book.sheet(
        "Transformers",
        "Transformers under harmonics: is a filter worth its cost?",
        "Harmonics raise the voltage's peak factor, its crest over that of the fundamental, and "
        "that ages insulation. The example is a published case of two 630 kVA transformers that "
        "feed a plant. The answer is at the foot of the sheet.",
    )
    sheet.paragraph(
        "The source does not state its ageing law. Here life = rated life × factor^(-exponent), "
        "with both constants fitted to the published coefficients, which they match within 3%. "
        "The peak factors behind each filter are assumptions. Use your own figures for all four."
    )
    _inputs(sheet)
    _published(sheet)
    _decision(sheet)


def _inputs(sheet: Sheet) -> None:
    case = transformers
    sheet.heading("Ageing")
    sheet.input("Rated life", "rated_life", case.RATED_LIFE, POSITIVE, "years", "fitted")
    sheet.input("Ageing exponent", "ageing_exponent", case.EXPONENT, NON_NEGATIVE, "", "fitted")
    sheet.input("Peak factor now", "peak_factor", 1.05, POSITIVE)
    sd, remark = round(case.PEAK_FACTOR_SD, 9), "uniform within ±0.02"
    sheet.input(
        "Its standard deviation", "peak_factor_sd", sd, POSITIVE, "", remark, number_format="0.0000"
    )
    sheet.input("Age now", "transformer_age", case.AGE, NON_NEGATIVE, "years")
    sheet.input("Horizon", "transformer_horizon", case.HORIZON, POSITIVE, "years")
    sheet.input(
        "Life distribution to decide by", "life_model", "Weibull", one_of("Weibull", "normal")
    )
    sheet.heading("Failures and their cost")
    sheet.input("Sudden failures", "sudden_failures", case.SUDDEN_FAILURES, NON_NEGATIVE, "a year")
    sheet.input("Their repair time", "sudden_mttr", case.MTTR, NON_NEGATIVE, "h")
    sheet.input("Load lost", "plant_load", case.LOAD, NON_NEGATIVE, "MW")
    sheet.input("Length of an interruption", "outage_hours", case.HOURS, NON_NEGATIVE, "h")
    sheet.input("Value of lost load", "voll", case.VOLL, NON_NEGATIVE, "a MWh")
    formula = "=REL_SUDDEN_DOWNTIME(sudden_failures,sudden_mttr)"
    sheet.result("Downtime from sudden failures", formula, PROBABILITY, name="sudden_downtime")
    sheet.check("REL_INSULATION_LIFE", _INSULATION.format("peak_factor"))
    sheet.heading("Filters")
    for kind, factor in [("passive", 1.02), ("active", 1.0)]:
        cost, label = case.FILTER_COSTS[kind], f"{kind.capitalize()} filter"
        sheet.input(f"{label}: cost", f"{kind}_cost", cost, NON_NEGATIVE, "", "over the horizon")
        sheet.input(f"{label}: peak factor", f"{kind}_factor", factor, POSITIVE, "", "assumed")


def _cases(sheet: Sheet, names: Sequence[str], factors: Sequence[float | str]) -> Block:
    """A column for each peak factor, which leads down to the expected cost."""
    header = sheet.table(["", *names], [], [TEXT, *[WHOLE] * len(names)])
    for column, factor in enumerate(factors, 1):
        at = [xl_rowcol_to_cell(header.top + row, column) for row in range(1, 11)]
        life, match = (
            f"REL_INSULATION_LIFE({_INSULATION.format(at[0])})",
            f"REL_WEIBULL_MATCH({at[1]},{at[2]})",
        )
        period = "transformer_age,transformer_horizon"
        # The sudden failures stand between the two kinds of wear, to share a range with each.
        cost = "=REL_OUTAGE_COST(REL_COMBINED_DOWNTIME({}:{}),plant_load,outage_hours,voll)"
        lines = [
            ("Peak factor", factor, decimals(3)),
            ("Mean life, years", f"=INDEX({life},2,2)", decimals(2)),
            ("SD of life, years", f"=INDEX({life},3,2)", decimals(2)),
            ("Weibull shape", f"=INDEX({match},2,2)", decimals(2)),
            ("Weibull scale, years", f"=INDEX({match},3,2)", decimals(2)),
            (
                "Downtime from wear, normal",
                f"=REL_NORMAL_DOWNTIME({at[1]},{at[2]},{period})",
                PROBABILITY,
            ),
            ("Downtime from sudden failures", "=sudden_downtime", PROBABILITY),
            (
                "Downtime from wear, Weibull",
                f"=REL_WEIBULL_DOWNTIME({at[3]},{at[4]},{period})",
                PROBABILITY,
            ),
            ("Expected outage cost, normal", cost.format(at[5], at[6]), WHOLE),
            ("Expected outage cost, Weibull", cost.format(at[6], at[7]), WHOLE),
        ]
        for row, (label, value, number_format) in enumerate(lines, header.top + 1):
            sheet.write(row, 0, label, "text_cell")
            sheet.write(row, column, value, "cell", number_format)
    sheet.row += len(lines)
    return header._replace(bottom=sheet.row - 1)


def _line(
    sheet: Sheet, label: str, values: Sequence[float | str], style: str, number_format: str
) -> Block:
    sheet.write(sheet.row, 0, label, "remark" if style == "published" else "text_cell")
    for column, value in enumerate(values, 1):
        sheet.write(sheet.row, column, value, style, number_format)
    sheet.row += 1
    return Block(sheet.name, sheet.row - 1, 1, sheet.row - 1, len(values))


def _published(sheet: Sheet) -> None:
    sheet.heading("Three levels of distortion")
    sheet.example_inputs = _PUBLISHED_INPUTS
    factors = list(transformers.PUBLISHED)
    sheet.define("published_cases", _cases(sheet, ["Low", "Middle", "High"], factors))
    labels = ["downtime, normal", "downtime, Weibull", "cost, normal", "cost, Weibull"]
    for label, *values in zip(labels, *transformers.PUBLISHED.values(), strict=True):
        number_format = WHOLE if label.startswith("cost") else PROBABILITY
        shown = list(map(sheet.published, values))
        _line(sheet, sheet.published(f"Published {label}"), shown, "published", number_format)


def _decision(sheet: Sheet) -> None:
    sheet.heading("Is a filter worth its cost?")
    names = ["No filter", "Passive filter", "Active filter"]
    cases = _cases(sheet, names, ["=peak_factor", "=passive_factor", "=active_factor"])
    prices = _line(sheet, "Cost of the filter", [0, "=passive_cost", "=active_cost"], "cell", WHOLE)
    formulas = [
        f'=IF(life_model="normal",{cases.cell(9, at)},{cases.cell(10, at)})'
        f"+{prices.cell(0, at - 1)}"
        for at in (1, 2, 3)
    ]
    totals = _line(sheet, "Total, for the life chosen above", formulas, "result", WHOLE)
    sheet.define("total_costs", totals)
    sheet.row += 1
    choices = cases._replace(left=1, bottom=cases.top)
    best = f"=INDEX({choices},1,MATCH(MIN(total_costs),total_costs,0))"
    sheet.result("Cheapest choice", best, "General", name="best_filter")
    saving = f"={totals.cell(0, 0)}-MIN(total_costs)"
    sheet.result(
        "What it saves",
        saving,
        WHOLE,
        "",
        None,
        "over the horizon, not discounted",
        "filter_saving",
    )
    verdict = '=IF(filter_saving>0,"Yes","No")'
    sheet.result("Is a filter worth its cost?", verdict, "General", name="filter_pays")
    add_chart(
        sheet,
        (cases.top, 5),
        "Outages and filter together",
        ("Choice", "Expected cost over the horizon"),
        [Line("Total", choices, totals)],
        kind="column",
        y_axis={"num_format": WHOLE, "min": 0},
    )
