"""`gridrel functions`: the list, or one function's help."""

import shutil
import textwrap
from itertools import groupby
from typing import Annotated

import typer

from gridrel_addin.functions import FUNCTIONS, find_function


def functions(
    name: Annotated[str | None, typer.Argument(help="One function to explain.")] = None,
) -> None:
    """List the worksheet functions, or show one's help and example."""
    from gridrel_addin.functions.reference import example_formula, example_result

    if name is None:
        for topic, members in groupby(FUNCTIONS.values(), key=lambda function: function.topic):
            print(topic)
            _print_terms([(function.name, function.help) for function in members])
            print()
        return
    function = find_function(name)
    print(f"{function.signature}\n\n{textwrap.fill(function.help, _width())}\n")
    terms = []
    for argument in function.arguments:
        terms.append((argument.name, argument.help))
        terms += [(f"  {option.name}", option.help) for option in argument.options]
    _print_terms(terms)
    print(f"\nExample: {example_formula(function)}\ngives {example_result(function)}")


def _print_terms(terms: list[tuple[str, str]]) -> None:
    margin = max(len(term) for term, _ in terms) + 4
    for term, meaning in terms:
        first = f"  {term}".ljust(margin)
        print(
            textwrap.fill(meaning, _width(), initial_indent=first, subsequent_indent=" " * margin)
        )


def _width() -> int:
    return max(min(shutil.get_terminal_size((100, 24)).columns, 110), 60)
