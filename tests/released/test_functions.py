"""Released formulas keep working. Add to functions.json; never change or remove an entry."""

import json
from pathlib import Path

import pytest

from gridrel_addin import call
from gridrel_addin.functions import FUNCTIONS

RELEASED = json.loads(Path(__file__).with_name("functions.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", RELEASED)
def test_a_function_keeps_its_arguments_options_and_result_columns(name):
    released, function = RELEASED[name], FUNCTIONS[name]
    arguments = released["arguments"].split()
    kept, added = function.arguments[: len(arguments)], function.arguments[len(arguments) :]
    assert [argument.name + "?" * argument.is_optional for argument in kept] == arguments
    assert all(argument.is_optional for argument in added)
    options = {option.name for argument in function.arguments for option in argument.options}
    assert options >= set(released.get("options", "").split())
    if "columns" in released:
        header, *rows = call(name, *function.example.arguments)
        columns, keys = released["columns"].split(), released.get("keys", [])
        assert header[: len(columns)] == columns
        assert [row[0] for row in rows[: len(keys)]] == keys
