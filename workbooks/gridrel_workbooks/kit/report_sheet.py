"""The sheet Report, which is made to be printed and signed.

A hidden last column says what each row is, so that `gridrel report` can write it as a page.
"""

import math
from collections.abc import Mapping, Sequence

from gridrel_workbooks.kit.account import FULL_SHEET, Account, notes_of_kind, or_none
from gridrel_workbooks.kit.book import Book
from gridrel_workbooks.kit.cells import Block, is_said, quoted
from gridrel_workbooks.kit.estimates import ERRORS
from gridrel_workbooks.kit.fields import DATE, GENERAL, TEXT
from gridrel_workbooks.kit.sheet import Grid, Sheet

FIRST_WIDTH, GRID = 30, Grid(6, 15)
_ROLE = GRID.columns + 1
_LINE = 105  # characters beside a label
_NOT_GIVEN = '"Not given: enter it on Settings"'
_NOTES_LISTED = {"doubt": 6, "assumed": 12, "passed_over": 3}


def add_report_inputs(sheet: Sheet, tables: Mapping[str, str]) -> None:
    """They change no result, and so are left out of the checksums."""
    sheet.heading("For the report")
    sheet.free_text("Name of the study", "study_name")
    sheet.free_text("Author", "author")
    sheet.free_text("Date", "study_date", DATE)
    for name, label in tables.items():
        sheet.free_text(f"Source of {label}", f"source_of_{name}")


class ReportSheet:
    """Make it early, since sheets stand in the order of their making, and fill it last."""

    def __init__(self, book: Book, title: str) -> None:
        self.book, self._title = book, title
        self.sheet = book.blank_sheet("Report", "The report, to print", FIRST_WIDTH, GRID)

    def begin(self, answer_lines: int) -> None:
        sheet = self.sheet
        self._mark("title")
        name = f'=IF({is_said("study_name")},study_name&"",{quoted(self._title)})'
        sheet.across(0, name, "report_title", 44)
        self.line("Author", f'IF({is_said("author")},author&"",{_NOT_GIVEN})')
        parts = (f'RIGHT("0"&{part}(study_date),2)' for part in ("MONTH", "DAY"))
        day = '&"-"&'.join(["YEAR(study_date)", *parts])
        typed = f'IF({is_said("study_date")},study_date&"",{_NOT_GIVEN})'
        self.line("Date", f"IF(N(study_date)>3000,{day},{typed})")
        self._mark("answer")
        words = 'SUBSTITUTE(answer," Mind the warnings below."," Mind the warnings.")'
        sheet.across(0, f"={words}", "answer", 18 * answer_lines + 8)
        self._mark("warning")
        said = 'TRIM(IF(is_fresh,remark&" "&caution_line,freshness))'
        sheet.across(0, f"={said}", "warning_paragraph", 31)

    def heading(self, text: str, starts_page: bool = False) -> None:
        if starts_page:
            self.sheet.break_page()
        self._mark("heading")
        self.sheet.across(0, text, "heading", 26)

    def paragraph(self, text: str, lines: int = 0) -> None:
        self._mark("text")
        self.sheet.paragraph(text, lines)

    def line(self, label: str, formula: str, lines: int = 1) -> Block:
        self._mark("line")
        return self.sheet.note(label, f"={formula}", lines)

    def statement(self, label: str, text: str) -> None:
        self._mark("line")
        self.sheet.note(label, text, math.ceil(len(text) / _LINE))

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Each formula gives text, or "" in a row that is not used."""
        sheet, top = self.sheet, self.sheet.row
        self._mark("header")
        sheet.header(header, [TEXT] + [GENERAL] * (len(header) - 1), 0)
        for row in rows:
            sheet.row += 1
            self._mark("row")
            for at, formula in enumerate(row):
                text = f'=IF(is_withdrawn,"",IFERROR({formula},"–")&"")'
                sheet.write(sheet.row, at, text, "listed_cell" if at else "open_text_cell")
        sheet.rule_filled_rows(Block(sheet.name, top, 0, sheet.row, len(header) - 1))
        sheet.row += 1

    def room_for_charts(self, rows: int) -> int:
        """Gives the first of the rows."""
        for _ in range(rows):
            self._mark("chart")
            self.sheet.row += 1
        return self.sheet.row - rows

    def end(
        self,
        assumptions: Mapping[str, str],
        tables: Mapping[str, str],
        account: Account,
        reasons: Sequence[str],
        method: str,
    ) -> None:
        """The last page. An assumption is text or a formula, and `reasons` are further warnings."""

        def notes(kind: str, room: int) -> str:
            listed = notes_of_kind(self.book, account.notes, kind, _NOTES_LISTED[kind], tables)
            return within(room, listed, f"the rest is on the sheet {FULL_SHEET}")

        def within(room: int, listed: str, rest: str) -> str:
            text = self.book.add_formula(f'=IFERROR({listed},"–")')
            # A printed cell would drop the rest in silence.
            cut = f'LEFT({text},{room})&"... ({rest})"'
            return f'IF(is_fresh,IF(LEN({text})>{room + 40},{cut},{text}),"–")'

        self.heading("Assumptions", starts_page=True)
        for label, text in assumptions.items():
            if text.startswith("="):
                self.line(label, text[1:], 2 if len(text) > 300 else 1)
            else:
                self.statement(label, text)
        self.statement("Errors", ERRORS)
        self.line(
            f"Defaults (all are on {FULL_SHEET})", notes("assumed", 1000), _NOTES_LISTED["assumed"]
        )

        self.heading("Sources")
        for (name, label), read in zip(tables.items(), account.read, strict=True):
            shipped = f'IF({self.book.checks.is_example(name)},"Synthetic example",{_NOT_GIVEN})'
            source = f"IF({is_said(f'source_of_{name}')},source_of_{name},{shipped})"
            size = self.book.add_formula(f'=IFERROR(MID({read},{len(label) + 3},999),"–")')
            text = f'IF({size}="nothing","None",{source}&" ("&{size}&")")'
            self.line(label, f'IF(is_fresh,{text},"–")', 2 if name == "loads" else 1)

        self.heading("Warnings")
        self.line("Check of the inputs", "check", 1)
        self.line("About the inputs", notes("doubt", 600), 7)
        late = or_none(self.book, [account.late_warnings])
        self.line("From the calculation", within(400, late, "gridrel calc lists them all"), 5)
        self.line("Columns ignored", notes("passed_over", 220), 3)
        said = "&".join(f'IF({is_said(reason)},{reason}&" ","")' for reason in reasons)
        said = self.book.add_formula(f"=TRIM({said})")
        said = f'IF(is_fresh,IF({is_said(said)},{said},"None"),"–")'
        self.sheet.define("last_warning", self.line("About the results", said, 4))
        self._to_repeat(method)

    def _to_repeat(self, method: str) -> None:
        book, sheet = self.book, self.sheet
        self.heading("To repeat the run")
        code = book.add_formula(f"={book.checks.code()}")
        version = book.add_array(f"=REL_VERSION({code})", 2, 2).cell(1, 1)
        self.line("Version", f'IF(is_fresh,IFERROR("gridrel "&{version},"–"),"–")')
        self.line("Method", f'IF(is_fresh,IFERROR({method},"–"),"–")', 2)
        self.line("Seed", 'N(seed)&""')
        digits = f'RIGHT("00000000"&{code},9)'
        groups = '&"-"&'.join(f"MID({digits},{at},3)" for at in (1, 4, 7))
        sheet.define("checksum", self.line("Checksum of the inputs", groups))
        self.paragraph("")
        self.statement("Approved by, and date", "_" * 60)

        sheet.define("report", Block(sheet.name, 0, 0, sheet.row - 1, _ROLE))
        worksheet = sheet.worksheet
        worksheet.set_column(_ROLE, _ROLE, options={"hidden": True})
        worksheet.print_area(0, 0, sheet.row - 1, GRID.columns)
        worksheet.set_margins(0.6, 0.6, 0.5, 0.6)
        worksheet.set_footer("&RPage &P of &N")

    def _mark(self, role: str) -> None:
        self.sheet.write(self.sheet.row, _ROLE, role)
