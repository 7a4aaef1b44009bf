"""What REL_EXPLAIN says of the inputs, shown beside the results."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from gridrel_workbooks.kit.book import Book
from gridrel_workbooks.kit.cells import (
    Block,
    is_cut_short,
    is_said,
    quoted,
    substituted,
    translated,
)
from gridrel_workbooks.kit.checksums import TOP_ROWS
from gridrel_workbooks.kit.fields import COLUMNS, TEXT
from gridrel_workbooks.kit.printing import LongTable
from gridrel_workbooks.kit.sheet import Grid, Sheet
from gridrel_workbooks.kit.verdict import checked

FULL_SHEET = "As read"
_CUT_SHORT = "Not known: the account is too long for this workbook. REL_EXPLAIN gives all of it."
_NOTES = 80
# The notes on four tables, of which the hourly one fills its sheet's width.
SYSTEM_NOTES = 150
_NEW_LINE = "CHAR(10)"
# A longer header is cut short in a note.
_LONGEST_HEADER = 40
_WARNINGS_OF_A_CALL = 4


class Account(NamedTuple):
    """The hidden table of one call's notes, and formulas for what they come to."""

    notes: Block
    check: str
    warnings: str
    late_warnings: str  # those that arise only in the calculation
    read: list[str]
    ignored: str


def read_account(
    book: Book,
    function: str,
    arguments: str,
    tables: Mapping[str, str],
    result: str = "",
    is_used: str = "",
    label: str = "",
    rows: int = _NOTES,
    notes: str = "",
) -> Account:
    """`tables` gives a label for each argument whose reading is summed up, or a formula for the
    whole line if its reader gives no sum. `result` is as for `checked`.

    For one part of a system, `is_used` is the condition that it is there, and `label` its name.
    `notes` is a formula for the notes, if they are not that call's.
    """
    notes = notes or f'REL_EXPLAIN("{function}",{arguments})'
    check = checked(function, arguments, result, is_used)
    if is_used:
        notes = f'IF({is_used},{notes},"–")'
    if label:
        found, whose = book.add_formula(f"={check}"), quoted(f"{label}: ")
        check = f'IF({found}&""="OK","OK",{whose}&{found})'
    table = book.add_array(f"=REL_PAD({notes},{rows + 1},3)", rows + 1, 3)
    labels = {argument: text for argument, text in tables.items() if not text.startswith("=")}
    ignored = _of_kind(book, table, "passed_over", 2, labels)
    return Account(
        table,
        book.add_formula(f"={check}"),
        _of_kind(book, table, "doubt", 3, labels),
        _late_warnings(book, table),
        [_summary(book, table, *item) for item in tables.items()],
        f"IF({is_cut_short(table)},{_NEW_LINE}&{quoted(_CUT_SHORT)},{ignored})",
    )


def show_accounts(book: Book, sheet: Sheet, *accounts: Account) -> None:
    """Lines for the calls' first error, their warnings, what they read and what they ignored.

    The first sheet's lines are named, and its accounts are also listed in full.
    """
    is_first = sheet is book.sheets[0]
    # An error comes first, and ends the reading.
    firsts = ",".join(f'{account.notes.cell(1, 1)}&""<>"error"' for account in accounts)
    is_whole = book.add_formula(f"=AND({firsts})")

    def note(label: str, text: str, lines: int, name: str) -> Block:
        formula = f'=IF(is_fresh,IFERROR(IF({is_whole},{text},"–"),"–"),"–")'
        return sheet.note(label, formula, lines + is_first, name * is_first)

    *others, check = (account.check for account in accounts)
    for other in reversed(others):
        check = f'IF({other}&""="OK",{check},{other})'
    sheet.check_line(check, "check" * is_first)
    texts = [text for account in accounts for text in (account.warnings, account.late_warnings)]
    warnings = note("Warnings", or_none(book, texts), 3 + 4 * bool(book.with_warnings), "doubts")
    sheet.warn_if(warnings, f'LEN($B${warnings.top + 1})>LEN("None")')
    if sheet.verdict:
        sheet.verdict.warnings = str(warnings)
    read = [line for account in accounts for line in account.read]
    note("What was read", f"&{_NEW_LINE}&".join(read), len(read), "what_was_read")
    note("Ignored", or_none(book, [account.ignored for account in accounts]), 2, "passed_over")
    if is_first:
        book.define("has_warnings", book.add_formula(f'=LEN({warnings})>LEN("None")'))
        book.appendices.append(partial(_in_full, book, [account.notes for account in accounts]))


def add_account(
    book: Book,
    sheet: Sheet,
    function: str,
    arguments: str,
    tables: Mapping[str, str],
    result: str = "",
    rows: int = _NOTES,
) -> Account:
    account = read_account(book, function, arguments, tables, result, rows=rows)
    show_accounts(book, sheet, account)
    return account


def read_as(
    book: Book, notes: Block, argument: str, roles: Sequence[str], room: Block
) -> tuple[Block, str]:
    """A hidden row as wide as a sheet of data, with 1 for each column of these roles.

    Also a condition: it has a 1 for each of those roles that was read.
    """
    rows, found = [], []
    for role in roles:
        says_so = f'ISNUMBER(FIND(" as {role},",{notes.column(2)}&","))'
        rows.append(_last(book, notes, f"{_is(notes.column(0), argument)}*{says_so}"))
        found.append(f'IF({rows[-1]}>0,INDEX({notes.column(2)},{rows[-1]}),"")')
    text = book.add_formula(f"={'&'.join(found)}")
    top = room._replace(top=0, bottom=TOP_ROWS - 1)
    headers = book.add_array(f'=TRIM(SUBSTITUTE({top},{_NEW_LINE}," "))', top.height, top.width)
    cut = f'LEFT({headers},{_LONGEST_HEADER - 3})&"..."'
    label = f'""""&IF(LEN({headers})>{_LONGEST_HEADER},{cut},{headers})&""""'
    is_named = "+".join(
        f'ISNUMBER(FIND({start}&" as",{text}))' for start in (label, f'"column "&COLUMN({top})')
    )
    named = book.add_array(f"={is_named}", top.height, top.width)
    by_row = (str(named._replace(top=at, bottom=at)) for at in range(named.top, named.bottom + 1))
    columns = book.add_array(f"=1*({'+'.join(by_row)}>0)", 1, top.width)
    return columns, f"SUM({columns})={'+'.join(f'({row}>0)' for row in rows)}"


def notes_of_kind(book: Book, notes: Block, kind: str, most: int, labels: Mapping[str, str]) -> str:
    """A formula for the first notes of a kind, a line for each, or None."""
    return or_none(book, [_of_kind(book, notes, kind, most, labels)])


def or_none(book: Book, texts: Sequence[str]) -> str:
    """Each text begins with a new line, unless it is empty."""
    joined = book.add_formula(f"={'&'.join(texts)}")
    return f'IF({is_said(joined)},{_with_labels(f"MID({joined},2,9999)")},"None")'


def _late_warnings(book: Book, notes: Block) -> str:
    """The warnings in the calls' last columns that the notes lack, each once and on a new line."""
    said = '""'
    for array, label in book.with_warnings.items():
        header = array._replace(bottom=array.top)
        place = f"(COLUMN({header})-{array.left})"
        at = book.add_formula(f"=IFERROR(SUMPRODUCT(MAX({_is(header, 'warnings')}*{place})),0)")
        for row in range(1, _WARNINGS_OF_A_CALL + 2):
            text = book.add_formula(f'=IFERROR(IF({at}>0,INDEX({array},{row + 1},{at})&"",""),"")')
            # A note has the same words, after its place. Excel gets only the start of a long one.
            words = f'MID({text},FIND(": ",{text}),120)'
            is_noted = f'SUMPRODUCT(1*ISNUMBER(FIND({words},": "&{notes.column(2)})))>0'
            line = (
                text if row <= _WARNINGS_OF_A_CALL else '"more warnings, which gridrel calc lists"'
            )
            is_new = f"IF({is_said(text)},NOT(OR({is_noted},ISNUMBER(FIND({line},{said})))),FALSE)"
            said = book.add_formula(f'=TRIM({said})&IF({is_new},{_NEW_LINE}&"{label}, "&{line},"")')
    return substituted(said, book.fixes)


def _is(column: Block, word: str) -> str:
    # LibreOffice compares an add-in's text rightly only once it has been joined to something.
    return f'({column}&""="{word}")'


def _last(book: Book, notes: Block, condition: str) -> str:
    """The number of the last note that meets the condition, or 0."""
    numbers = f"(ROW({notes.column(0)})-ROW({notes.cell(0, 0)}))"
    return book.add_formula(f"=IFERROR(SUMPRODUCT(MAX({condition}*{numbers})),0)")


def _summary(book: Book, notes: Block, argument: str, label: str) -> str:
    """A reader notes each column, and last of all the whole table."""
    if label.startswith("="):
        return label[1:]
    row = _last(book, notes, f"{_is(notes.column(0), argument)}*{_is(notes.column(1), 'read')}")
    return f'{quoted(label + ": ")}&IF({row}>0,INDEX({notes.column(2)},{row}),"nothing")'


def _of_kind(book: Book, notes: Block, kind: str, most: int, labels: Mapping[str, str]) -> str:
    """The first notes of a kind, each on a new line. Notes of one kind stand together."""
    condition = _is(notes.column(1), kind)
    count, last = book.add_formula(f"=SUMPRODUCT(1*{condition})"), _last(book, notes, condition)

    def line(number: int) -> str:
        row = f"{last}-{count}+{number}"
        argument = translated(f"INDEX({notes.column(0)},{row})", labels)
        text = f"INDEX({notes.column(2)},{row})"
        if kind != "assumed":
            return f'{argument}&": "&{text}'
        return book.add_formula(f'=IFERROR({argument}&": "&{_without_keys(text)},"")')

    others = "".join(f'&IF({count}<{at},"",{_NEW_LINE}&{line(at)})' for at in range(2, most + 1))
    more = f'IF({count}>{most},"("&{most}&" of "&{count}&") ","")'
    return f'IF({count}=0,"",{_NEW_LINE}&{more}&{line(1)}{others})'


def _with_labels(text: str) -> str:
    """With the templates' headers for the keys of columns."""
    keys = "output_profile", "outage_profile", "outage_rate", "maintenance_start"
    return substituted(text, {f" {key}": f" {COLUMNS[key][0]}" for key in keys})


def _without_keys(text: str) -> str:
    """With spaces for underscores, save up to the last quotation mark, which ends a user's text."""
    marks = f'LEN({text})-LEN(SUBSTITUTE({text},"""",""))'
    last = f'IFERROR(FIND(CHAR(9),SUBSTITUTE({text},"""",CHAR(9),{marks})),0)'
    return f'LEFT({text},{last})&SUBSTITUTE(MID({text},{last}+1,9999),"_"," ")'


def _note_in_words(notes: Block, row: int) -> str:
    """An error or a warning may quote what was typed, so only the keys of columns change."""
    kind, text = f'{notes.cell(row, 1)}&""', notes.cell(row, 2)
    return f'IF(OR({kind}="read",{kind}="assumed"),{_without_keys(text)},{_with_labels(text)})'


def _in_full(book: Book, tables: Sequence[Block]) -> None:
    sheet = book.sheet(
        FULL_SHEET,
        "How the inputs were read",
        "This is the whole account that REL_EXPLAIN gives for the answer on Start. Look through it "
        "whenever you paste a new table.",
        first_width=20,
        grid=Grid(2, 50),
    )
    sheet.worksheet.set_column(1, 1, 14)
    sheet.worksheet.set_column(2, 2, 140)
    top = sheet.row
    for notes in tables:
        sheet.header(["Input", "Kind of note", "Note"], [TEXT] * 3, 0)
        for row in range(1, notes.height):
            for column in range(3):
                cell = notes.cell(row, column)
                text = f'SUBSTITUTE({cell},"_"," ")' if column < 2 else _note_in_words(notes, row)
                sheet.write(sheet.row + row, column, f'=IFERROR({text},"")', "open_text_cell")
        sheet.row += notes.height
    whole = Block(sheet.name, top, 0, sheet.row - 1, 2)
    sheet.long_table = LongTable(whole, whole.height - tables[-1].height + 12)
