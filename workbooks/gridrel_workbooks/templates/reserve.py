"""reserve.xlsx: how much must we add, which units, and what is a wind farm worth?"""

from gridrel_workbooks.datasets import expansion
from gridrel_workbooks.kit import (
    Book,
    Figure,
    Line,
    Sheet,
    add_account,
    add_chart,
    add_report,
    add_summary,
    in_words,
)
from gridrel_workbooks.kit.fields import (
    FIGURE,
    GENERAL,
    NON_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    TEXT,
    WHOLE,
    decimals,
)
from gridrel_workbooks.templates._additions import INDICES, add_build_sheet, add_elcc_sheet
from gridrel_workbooks.templates._peak_scaling import add_peak_scaling_sheet
from gridrel_workbooks.templates._system import (
    EXACTLY,
    TABLES,
    add_load_options,
    add_peak,
    add_system_sheets,
)

_OPTIMUM = [
    Figure("Firm capacity to add", decimals(1), "MW", "0 if none pays", name="best_added"),
    Figure("Spare in the tightest hour, with it", WHOLE, "MW", "with no outages"),
    Figure("Deficit probability", PROBABILITY, name="best_lolp"),
    Figure("The same by Markovich's criterion", PROBABILITY, name="markovich_lolp"),
    Figure("Energy still not served", FIGURE, "MWh a year"),
    Figure("Cost of that capacity and the lost load", WHOLE, "a year", name="least_cost"),
]
_STEPS = 16
_PLAN_ROOM = 150
# Every column that a table of units can have.
_PLAN_WIDTH = 13


def fill(book: Book) -> None:
    start = book.start(
        "Reserve planning for one area",
        "How much firm capacity does the reliability standard call for, and how much is worth its "
        "cost?",
        "The example is RTS-79, with synthetic prices, offers of units and wind. Put your "
        "fleet on Units, your load on Hourly load or Load shape, and offers on Build.",
    )
    size = in_words("ABS(needed)")
    start.answer(
        "The standard is ",
        f'IF(needed>0,"not met: it needs "&{size}&" MW more firm capacity. ",'
        f'"met, with "&{size}&" MW to spare. ")',
        "",
        f'IF(best_added>0,"Adding "&{in_words("best_added")}&" MW","Adding nothing")',
        " costs least: ",
        f'IF(least_cost<1E6,FIXED(least_cost,0),{in_words("least_cost/1E6")}&" million")',
        " a year, with the load that is still lost.",
    )
    corner = start.room_for_chart()
    _results(book, start)
    add_system_sheets(book)
    axes = ("Firm capacity added, MW", "Millions a year")
    lines = _cost_curve(book)
    add_chart(start, corner, "Yearly cost", axes, lines, width=start.pixels)
    add_build_sheet(book)
    add_elcc_sheet(book)
    add_peak_scaling_sheet(book)
    _maintenance(book)


def _results(book: Book, sheet: Sheet) -> None:
    sheet.worksheet.set_column(1, 1, 16)
    sheet.heading("Inputs")
    sheet.input("Reliability standard", "target", 3, NON_NEGATIVE, "", "the most that is allowed")
    index = sheet.choice("It is in", "target_index", INDICES)
    for label, name, value, unit in [
        ("Cost of firm capacity", "cost_per_mw_year", expansion.COST_PER_MW_YEAR, "a MW-year"),
        ("Value of lost load", "voll", expansion.VOLL, "a MWh"),
    ]:
        sheet.input(label, name, value, POSITIVE, unit, is_data=True, number_format=WHOLE)
    add_peak(sheet)
    add_load_options(sheet)
    sheet.heading("To meet the standard")
    to_meet = f"units,load,target,{index},{EXACTLY}"
    formula, remark = f"=REL_CAPACITY_NEEDED({to_meet})", "negative for a surplus"
    sheet.result("Firm capacity needed", formula, decimals(1), "MW", remark=remark, name="needed")
    sheet.check("REL_CAPACITY_NEEDED", to_meet, "needed", label="Check of the standard")
    sheet.heading("The firm reserve that costs least")
    arguments = f"units,load,cost_per_mw_year,voll,{EXACTLY}"
    add_summary(sheet, f"REL_OPTIMAL_RESERVE({arguments})", _OPTIMUM, "optimum")
    sheet.heading("Checks")
    add_account(book, sheet, "REL_OPTIMAL_RESERVE", arguments, TABLES, "best_added")


def _cost_curve(book: Book) -> list[Line]:
    sheet = book.sheet(
        "Cost curve",
        "Yearly cost against firm capacity added",
        "These are the points of the chart on Start. Costs are in millions a year. The curve "
        "always runs well past the optimum.",
        first_width=22,
    )
    remark = "blank for about twice the optimum"
    sheet.input("Curve ends at", "curve_end", None, POSITIVE, "MW", remark)
    fitting = "MAX(2*best_added,IFERROR(ABS(needed),0),1)"
    end = f"IF(ISBLANK(curve_end),{fitting},MAX(curve_end,1.25*best_added))"
    rough = book.add_formula(f"=IFERROR({end},1)/{_STEPS}")
    step = book.add_formula(f"=ROUNDUP({rough},-INT(LOG10({rough}/2)))")
    book.define("curve_reach", book.add_formula(f"={step}*{_STEPS}"))
    sheet.row = top = sheet.row + 1
    points = [[f"={step}*{point}"] for point in range(_STEPS + 1)]
    added = sheet.table(["Firm capacity added, MW"], points, [GENERAL]).column(0)
    sheet.row = top
    columns = [None, None, ("Hours in deficit", FIGURE), ("Energy not served, MWh", FIGURE)]
    add_report(sheet, f"REL_RISK_CURVE(units,load,{added},{EXACTLY})", len(points), columns, 1)
    sheet.row = top
    row = ["=A{row}*cost_per_mw_year/1E6", "=C{row}*voll/1E6", "=D{row}+E{row}"]
    header = ["Cost of capacity", "Cost of lost load", "Total cost"]
    costs = sheet.table(header, [row] * len(points), ["[=0]0;[>=0.1]#,##0.00;0.0000"] * 3, 3)
    sheet.define("cost_curve", costs)
    sheet.row += 1
    row = ["=best_added", "=least_cost/1E6"]
    best = sheet.table(["Optimum, MW", "Total cost"], [row], [FIGURE, FIGURE])
    return [
        Line("Total", added, costs.column(2)),
        Line("Capacity", added, costs.column(0), "dashed"),
        Line("Lost load", added, costs.column(1), "dashed"),
        Line("Optimum", best.column(0), best.column(1), "points"),
    ]


def _maintenance(book: Book) -> None:
    sheet = book.sheet(
        "Maintenance",
        "A maintenance plan that levels the risk",
        "The plan gives a start week to each unit that has maintenance weeks and no start. The "
        "other sheets do not use it until you paste its values on Units. There is room for "
        f"{_PLAN_ROOM} units.",
    )
    arguments = f"units,load,{EXACTLY}"
    formula = f'=IFERROR(REL_LOLE(plan,load,{EXACTLY}),"no whole plan")'
    sheet.result(
        "Hours in deficit with this plan", formula, FIGURE, "h a year", name="planned_lolh"
    )
    sheet.check("REL_MAINTENANCE_PLAN", arguments, "planned_lolh")
    sheet.worksheet.set_row(sheet.row, 30)
    plan = f'IFERROR(REL_MAINTENANCE_PLAN({arguments}),"There is no plan")'
    formula = f"=REL_PAD({plan},{_PLAN_ROOM + 1},{_PLAN_WIDTH})"
    sheet.result_table(formula, _PLAN_ROOM, [TEXT, *[GENERAL] * (_PLAN_WIDTH - 1)], name="plan")
