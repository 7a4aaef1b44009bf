"""adequacy.xlsx: how reliable is one area?"""

from gridrel_workbooks.datasets import rbts, rts79, small_fleets
from gridrel_workbooks.kit import Book, Line, add_chart
from gridrel_workbooks.kit.charts import CHART_ROWS
from gridrel_workbooks.kit.fields import NON_NEGATIVE, POSITIVE, PROBABILITY, WHOLE, decimals
from gridrel_workbooks.templates._system import add_load_sheets, add_units_sheet, load_profile


def fill(book: Book) -> None:
    _start(book)
    add_units_sheet(book)
    add_load_sheets(book)
    _rbts(book)
    _small_fleets(book)


def _start(book: Book) -> None:
    sheet = book.start(
        "Generation adequacy of one area",
        "How many hours a year does load exceed the available capacity, and how much energy goes "
        "unserved? The example is the IEEE Reliability Test System of 1979 (RTS-79).",
        "Put your fleet on the Units sheet, and your load on Load shape or Hourly load.",
    )
    sheet.heading("Input")
    sheet.input("Peak load", "peak", rts79.PEAK, POSITIVE, "MW")
    sheet.heading("Results", beside="Published")
    published = rts79.PUBLISHED
    sheet.result(
        "Loss of load expectation, hours a year",
        "=REL_LOLE(units,load)",
        decimals(6),
        "h a year",
        published["lolh"],
        "for RTS-79 as given",
        name="lolh",
    )
    sheet.result(
        "Energy not served, MWh a year",
        "=REL_EENS(units,load)",
        decimals(3),
        "MWh a year",
        published["eens"],
        name="eens",
    )
    sheet.check("REL_LOLE", "units,load")

    sheet.heading("Risk against load")
    top = sheet.row
    levels = [[f"=MAX(load)*{percent}%"] for percent in range(70, 116, 5)]
    loads = sheet.table(["Load, MW"], levels, [WHOLE]).column(0)
    sheet.row = top
    risk = sheet.result_table(
        f"=REL_DEFICIT_PROB(units,{loads})", len(levels), [PROBABILITY], 1, "Deficit probability"
    )
    add_chart(
        sheet,
        (top, 3),
        "Deficit probability against load",
        ("Load, MW", "Probability"),
        [Line("Probability", loads, risk.column(0))],
        kind="column",
        x_axis={"num_format": WHOLE},
    )
    sheet.row = top + CHART_ROWS


def _rbts(book: Book) -> None:
    sheet = book.sheet(
        "RBTS",
        "A second test system: RBTS",
        "The Roy Billinton Test System (1989), with its own peak on the factors of Load shape.",
    )
    sheet.heading("Input")
    sheet.input("Peak load", "rbts_peak", rbts.PEAK, POSITIVE, "MW")
    sheet.heading("Results", beside="Published")
    arguments = f"rbts_units,{load_profile('rbts_peak')}"
    for label, function, unit, key in [
        ("Loss of load expectation", "REL_LOLE", "h a year", "lolh"),
        ("Energy not served", "REL_EENS", "MWh a year", "eens"),
    ]:
        formula = f"={function}({arguments})"
        sheet.result(label, formula, decimals(5), unit, rbts.PUBLISHED[key], name=f"rbts_{key}")
    sheet.check("REL_LOLE", arguments)
    sheet.heading("Units")
    sheet.input_table("rbts_units", rbts.UNITS, room=500)


def _small_fleets(book: Book) -> None:
    sheet = book.sheet(
        "Small fleets",
        "Two small fleets at one uncertain load",
        "Textbook cases: a single hour whose load is normally distributed.",
    )
    for title, name, units, (load, sd), published in [
        ("Equal units", "equal", small_fleets.EQUAL_UNITS, small_fleets.EQUAL_UNITS_LOAD, 0.256),
        ("Mixed units", "mixed", small_fleets.MIXED_UNITS, small_fleets.MIXED_UNITS_LOAD, None),
    ]:
        sheet.heading(title, beside="Published" if published else "")
        sheet.input("Mean load", f"{name}_load", load, NON_NEGATIVE, "MW")
        sheet.input("Standard deviation of load", f"{name}_load_sd", sd, NON_NEGATIVE, "MW")
        arguments = f"{name}_units,{name}_load,{name}_load_sd"
        formula = f"=REL_DEFICIT_PROB({arguments})"
        sheet.result(
            "Deficit probability", formula, PROBABILITY, "", published, name=f"{name}_lolp"
        )
        sheet.result(
            "Mean deficit",
            f"=REL_DEFICIT_MEAN({arguments})",
            decimals(3),
            "MW",
            published and 16.385,
            "from rounded probabilities" if published else "",
        )
        formula = f"=SQRT(REL_DEFICIT_VAR({arguments}))"
        sheet.result("Standard deviation of the deficit", formula, decimals(3), "MW")
        sheet.check("REL_DEFICIT_PROB", arguments)
        sheet.row += 1
        sheet.input_table(f"{name}_units", units, room=8)
