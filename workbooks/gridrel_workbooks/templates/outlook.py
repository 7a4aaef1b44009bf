"""outlook.xlsx: when a system first misses its standard, and what is cheapest to build."""

from gridrel_workbooks.datasets import utility
from gridrel_workbooks.kit import Block, Book, Sheet, add_data_sheet, read_account, show_accounts
from gridrel_workbooks.kit.account import Account
from gridrel_workbooks.kit.cells import Value
from gridrel_workbooks.kit.fields import (
    ANY_TEXT,
    COUNT,
    FRACTION,
    GENERAL,
    NON_NEGATIVE,
    POSITIVE,
    TEXT,
    WHOLE,
    Rule,
    one_of,
)
from gridrel_workbooks.kit.report_sheet import FIRST_WIDTH, GRID, ReportSheet, add_report_inputs
from gridrel_workbooks.templates import _outlook_details, _outlook_summary, _study_inputs
from gridrel_workbooks.templates._outlook_details import Options, Results
from gridrel_workbooks.templates._outlook_summary import CHART_ROWS, Charts
from gridrel_workbooks.templates._study_inputs import INDICES, SYNTHETIC

_TITLE = "Resource adequacy outlook"
_TABLES = _study_inputs.TABLES | {"forecast": "Forecast", "candidates": "Candidates"}
_DATES = ("online", "retired", "scenario")
_EVERYTHING, _QUICK, _NOTHING = "Everything", "The outlook only", "Nothing"
_ANSWER_LINES = 5
_NOTES = 200


def fill(book: Book) -> None:
    start = book.start(
        _TITLE,
        "In which year is the reliability standard first missed, and what is cheapest to build?",
        "Set Calculate to Nothing, and replace the tables on Units, Hourly, Forecast and "
        "Candidates with your own. Ties, Stores and Candidates may be left empty. Then choose The "
        "outlook only while you edit, and Everything when you want the build and the report.",
        FIRST_WIDTH,
        GRID,
    )
    report = ReportSheet(book, _TITLE)
    sheets = _outlook_details.add_sheets(book)
    _inputs(book)
    results = _outlook_details.fill(sheets, _settings(book))
    charts = Charts(book, results)
    account = _start(book, start, results, charts)
    _report(report, results, charts, account)


def _inputs(book: Book) -> None:
    guide = (
        "Online is its first year or date in service, and Retired its first out of service. "
        "Scenario lists the scenarios that have it. A blank in these means no limit."
    )
    _study_inputs.add_units(book, utility.UNITS, guide)
    _study_inputs.add_hourly(book, utility.hourly())
    add_data_sheet(
        book,
        "Forecast",
        "The load forecast",
        "Each row reshapes the load on Hourly for one year and scenario. Give a peak, an energy or "
        "both, as means over the weather years. The years may also run across the top.",
        "forecast",
        utility.FORECAST,
        room=2000,
        spare=["energy"],
        columns=_study_inputs.COLUMNS | {"year": ("Year", COUNT), "peak": ("Peak, MW", POSITIVE)},
    )
    add_data_sheet(
        book,
        "Candidates",
        "What could be built",
        "Up to Max count blocks of a row may be built, from the year Online. Its cost is for each "
        "MW and year, net of what it earns from energy. A row with a Duration is a store, one "
        "with From and To is a tie, and any other is a unit.",
        "candidates",
        utility.CANDIDATES,
        room=200,
        width=36,
        columns=_study_inputs.COLUMNS
        | {
            "cost": ("Cost per MW-year", NON_NEGATIVE),
            "max_count": ("Max count", COUNT),
            "duration": ("Duration, h", POSITIVE),
        },
        formats={"cost": WHOLE},
    )
    _study_inputs.add_ties_and_stores(book, utility.TIES, utility.STORES, _DATES)


def _settings(book: Book) -> Options:
    sheet = _study_inputs.begin_settings(book, years=None)
    sheet.heading("The build")
    remark = "Costs are discounted to the first year."
    sheet.input("Discount rate", "discount", 0.07, FRACTION, "a year", remark, False, "0.0%")
    remark = "If given, unserved energy is priced too."
    sheet.input("Value of lost load", "voll", None, NON_NEGATIVE, "for each MWh", remark)
    remark = "If blank, the last year of the forecast."
    sheet.input("Year of the credit curves", "curve_year", None, COUNT, "", remark)
    sheet.heading("Several areas")
    common, with_area = _study_inputs.end_settings(sheet)
    add_report_inputs(sheet, _TABLES)
    is_on = book.add_formula(f'=calculate<>"{_NOTHING}"')
    return Options(common, with_area, is_on, book.add_formula(f'=calculate="{_EVERYTHING}"'))


def _start(book: Book, sheet: Sheet, results: Results, charts: Charts) -> Account:
    is_example = book.checks.is_example("units", "loads")
    remark = Block(sheet.name, sheet.row - 1, GRID.columns, sheet.row - 1, GRID.columns)
    sheet.write(*remark[1:3], f'=IF(AND(is_fresh,{is_example}),"{SYNTHETIC}","")', "caution")
    sheet.define("remark", remark)
    words, is_found = _outlook_summary.answer(book, results)
    sheet.answer("", words, lines=_ANSWER_LINES, is_found=is_found)

    sheet.heading("The question")
    _study_inputs.define_standard(book)
    switch = one_of(_EVERYTHING, _QUICK, _NOTHING)
    inputs: list[tuple[str, str, Value, Rule, str]] = [
        ("The standard limits", "standard", next(iter(INDICES)), one_of(*INDICES), ""),
        ("To at most", "target", 3, POSITIVE, ""),
        ("Scenario to build for", "plan_scenario", None, ANY_TEXT, "If blank, the first."),
        ("Calculate", "calculate", _EVERYTHING, switch, "The build and credit curves are slow."),
    ]
    for label, name, value, rule, hint in inputs:
        sheet.worksheet.merge_range(sheet.row, 1, sheet.row, 2, "", book.format("input"))
        sheet.input(label, name, value, rule, "", hint)

    sheet.row += 1
    sheet.paragraph(charts.caption, 1)
    charts.draw(sheet, sheet.row)
    sheet.row += CHART_ROWS
    header, rows = _outlook_summary.scenarios(book, results)
    table = Block(sheet.name, sheet.row, 0, sheet.row + len(rows), len(header) - 1)
    sheet.header(header, [TEXT] + [GENERAL] * (len(header) - 1), 0)
    for row, formulas in enumerate(rows, table.top + 1):
        for column, formula in enumerate(formulas):
            style = "listed_cell" if column else "open_text_cell"
            sheet.write(row, column, f'=IFERROR({formula},"–")', style)
    sheet.rule_filled_rows(table)
    sheet.define("scenarios", table)
    sheet.row = table.bottom + 1
    reasons = '&" "&'.join(results.reasons)
    _study_inputs.add_reason(sheet, f"TRIM({reasons})")

    sheet.break_page()
    sheet.worksheet.set_margins(top=0.4, bottom=0.4)
    sheet.heading("Checks")
    years = results.outlook.column("year")
    cases = f'COUNT({years})&" years and scenarios, from "&MIN({years})&" to "&MAX({years})'
    tables = _TABLES | {"forecast": f'="Forecast: "&IF(COUNT({years})>0,{cases},"not calculated")'}
    tables |= {"candidates": f'="Candidates: "&{results.offered}'}
    outlook, curves = results.outlook_call, results.curves_call
    # The candidates' notes are had with the rest, unless an error in them would end the reading.
    explained = (
        f'REL_EXPLAIN("{function}",{arguments})' for function, arguments in (curves, outlook)
    )
    notes = f"IF({results.has_curves},{','.join(explained)})"
    first = results.outlook.at("year", 1)
    account = read_account(book, *outlook, tables, first, results.options.is_on, "", _NOTES, notes)
    show_accounts(book, sheet, account)
    return account


def _report(report: ReportSheet, results: Results, charts: Charts, account: Account) -> None:
    book = report.book
    report.begin(_ANSWER_LINES)
    report.heading("The scenarios")
    report.table(*_outlook_summary.scenarios(book, results))
    report.paragraph(charts.caption, 1)
    charts.draw(report.sheet, report.room_for_charts(CHART_ROWS))

    report.heading(f'="What to build"&{results.in_scenario}', starts_page=True)
    report.paragraph(f'=IF(is_withdrawn,"",{results.plan.proof})', 1)
    report.table(*_outlook_summary.build(results))
    report.heading(f'="Year by year"&{results.in_scenario}')
    report.table(*_outlook_summary.years(book, results))

    rate = 'IF(N(discount)>0,"Discounted at "&100*discount&"% a year","Not discounted")'
    price = 'IF(N(voll)>0,FIXED(voll,0)&" for each MWh","not priced")'
    assumptions = _study_inputs.assumptions()
    assumptions["Costs"] = f'={rate}&". Lost load: "&{price}&". What is built stays."'
    method = _study_inputs.method_in_words
    methods = f"{method(results.outlook.at('method', 1))}&IF({results.plan.years}>0,"
    methods += f'". The build: "&{method(results.plan.method)},"")'
    report.end(assumptions, _TABLES, account, results.reasons, methods)
