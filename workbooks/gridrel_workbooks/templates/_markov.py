"""The sheets of equipment.xlsx that hold a Markov model."""

from gridrel_workbooks.datasets import supply_chain
from gridrel_workbooks.kit import (
    Book,
    Line,
    Sheet,
    add_chart,
    add_data_sheet,
    add_report,
    in_words,
    is_said,
    read_account,
    show_accounts,
)
from gridrel_workbooks.kit.fields import (
    ANY_TEXT,
    FIGURE,
    NON_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    TEXT,
    WHOLE,
)
from gridrel_workbooks.kit.input_tables import has_rows
from gridrel_workbooks.templates._supply_chain import Part, how_often

_MODEL = "transitions,failed_states"
_STATES_SHOWN = 200
_STEPS = 16


def add_markov_sheets(book: Book) -> Part:
    sheet = book.sheet(
        "Markov",
        "A Markov model",
        "This is for a part of the supply whose components do not fail and recover independently. "
        "The example is two transformers with one repair crew. Type the model on the sheet "
        "Transitions, or leave that empty.",
    )
    sheet.worksheet.set_column(1, 1, 26)
    book.define("has_model", book.add_formula(f"={has_rows('transitions')}"))
    sheet.answer(
        "",
        f'IF(has_model,"This part fails "&{how_often("failed_frequency")}&", and then for "'
        f'&{in_words("failed_duration")}&" hours on average.","The sheet Transitions is empty.")',
        lines=2,
        name="markov_answer",
    )
    corner = sheet.room_for_chart()
    sheet.heading("Inputs")
    failed, remark = supply_chain.FAILED_STATES, "separate their names with semicolons"
    sheet.input("Failed states", "failed_states", failed, ANY_TEXT, "", remark)
    sheet.input("State at the start", "start_state", None, ANY_TEXT, "", "blank for the first")
    remark = "blank for eight times the slowest repair"
    sheet.input("Period to follow", "markov_hours", None, POSITIVE, "h", remark)
    part = _long_run(book, sheet)
    _in_time(sheet, corner)
    sheet.heading("Each state in the long run")
    columns = [
        ("State", TEXT),
        ("Probability", PROBABILITY),
        ("Times a year", PROBABILITY),
        ("Mean stay, h", FIGURE),
    ]
    call, words = f"REL_MARKOV({_MODEL})", {"failed": "The failed states together"}
    add_report(
        sheet, call, _STATES_SHOWN, columns, name="markov_states", words=words, is_optional=True
    )
    transitions = add_data_sheet(
        book,
        "Transitions",
        "The Markov model's transitions",
        "Give a row to each way from one state to another. A repair that takes r hours has a rate "
        "of 8,760 / r a year.",
        "transitions",
        supply_chain.TRANSITIONS,
        width=12,
        columns={"rate": ("Rate, 1/year", NON_NEGATIVE)},
        first_width=24,
    )
    book.workbook.get_worksheet_by_name(transitions.sheet).set_column(1, 1, 24)
    return part


def _long_run(book: Book, sheet: Sheet) -> Part:
    sheet.heading("The failed states together, in the long run")
    for column, label, number_format, unit, name in [
        (2, "Probability", PROBABILITY, "", "failed_probability"),
        (3, "Frequency", PROBABILITY, "a year", "failed_frequency"),
        (4, "Mean duration", FIGURE, "h", "failed_duration"),
    ]:
        sheet.result(label, _merged("", column), number_format, unit, name=name)
    formula = f"=IF(has_model,ROWS(REL_MARKOV({_MODEL},0))-1-({is_said('failed_states')}),0)"
    remark = "too many if a name is misspelt"
    sheet.result("States in the model", formula, WHOLE, remark=remark, name="state_count")
    book.checks.warn(
        f"AND(has_model,NOT({is_said('failed_states')}))", "Enter the failed states on Markov."
    )
    book.checks.warn(
        "AND(has_model,failed_frequency=0)",
        "In the long run, the model on Transitions never fails or never recovers. Check the "
        "spelling of its states, and give each a way out.",
    )
    tables = {"transitions": "Transitions"}
    account = read_account(
        book, "REL_MARKOV", _MODEL, tables, "failed_probability", "has_model", "Markov model", 16
    )
    show_accounts(book, sheet, account)
    rate = "failed_frequency/(1-failed_probability)"
    return Part("Markov model", "has_model", rate, "failed_duration", account)


def _in_time(sheet: Sheet, corner: tuple[int, int]) -> None:
    # The longest stay is that of the sound state.
    repair = "IFERROR(LARGE(INDEX(markov_states,0,4),2),24)"
    hours = sheet.book.add_formula(f"=IF(ISBLANK(markov_hours),8*{repair},markov_hours)")
    sheet.heading("The points of the chart")
    first = f"$B${sheet.row + 3}"
    arguments, result = f'{_MODEL},{hours},start_state&""', f"{sheet.name}!{first}"
    sheet.check("REL_MARKOV", arguments, result, label="Check of the chart", is_used="has_model")
    probability = _merged(',A{row},start_state&""', 2)
    rows = [[f"={hours}*{step}/{_STEPS}", probability] for step in range(_STEPS + 1)]
    curve = sheet.table(["Time, h", "Probability"], rows, [WHOLE, PROBABILITY])
    sheet.define("failed_in_time", curve)
    add_chart(
        sheet,
        corner,
        "Probability of being in a failed state",
        ("Time since the start, h", "Probability"),
        [Line("Failed", curve.column(0), curve.column(1))],
        y_axis={"num_format": "0.0E+00"},
        width=sheet.pixels,
    )


def _merged(when: str, column: int) -> str:
    """A figure from the last row, below the header and the states."""
    figure = f"INDEX(REL_MARKOV({_MODEL}{when}),state_count+2,{column})"
    return f'=IF(AND(has_model,{is_said("failed_states")}),{figure},"–")'
