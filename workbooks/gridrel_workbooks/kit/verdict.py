"""A sheet's answer in plain words, and what is said instead or beside it when in doubt."""

from dataclasses import dataclass, field

from gridrel_workbooks.kit.cells import is_said, quoted


@dataclass
class Verdict:
    """`words` is a formula, which is an answer if `is_found` holds, and otherwise says why not.

    `checks` has the label and cell of each line below that may say OK.
    """

    row: int
    words: str
    is_found: str
    checks: list[tuple[str, str]] = field(default_factory=list)
    warnings: str = '"None"'

    def caution(self) -> str:
        """A formula that points to the first line below that is not as it should be."""
        text = f'IF(LEN({self.warnings})>LEN("None")," Mind the warnings below.","")'
        for label, cell in reversed(self.checks):
            pointer = quoted(f' See "{label}" below.')
            text = f'IF({cell}&""<>"OK",{pointer},{text})'
        return text

    def formula(self, caution: str) -> str:
        found = f'IFERROR({self.words},"There is no answer for these inputs.")&{caution}'
        whole = f"IF({is_said('input_warning')},input_warning,TRIM({found}))"
        return f'=IF(is_fresh,{whole},"There is no answer until the add-in has run.")'

    def has_answer(self) -> str:
        """A formula for the commands, which do not read the words."""
        return f"=IFERROR(AND(NOT(is_withdrawn),NOT(ISERROR({self.words})),{self.is_found}),FALSE)"


def checked(function: str, arguments: str, result: str = "", is_used: str = "") -> str:
    """A formula that gives OK, or why the call fails.

    `result` is a cell that holds a number if the call worked, which spares making it again.
    `is_used` is a condition, for a call whose tables may be left empty.
    """
    found = f'IFERROR(REL_CHECK("{function}",{arguments}),"An input cell holds an error value.")'
    found = f'IF(ISNUMBER({result}),"OK",{found})' if result else found
    return f'IF({is_used},{found},"OK")' if is_used else found
