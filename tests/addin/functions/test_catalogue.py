import subprocess
import sys

import pytest

from gridrel_addin import call
from gridrel_addin.functions import FUNCTIONS
from gridrel_addin.functions.reference import markdown
from support.commands import CHECKOUT
from support.results import assert_gives_example


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_gives_its_known_result(name):
    function = FUNCTIONS[name]
    assert_gives_example(function, call(name, *function.example.arguments))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_and_names_fit_the_function_wizard(name):
    function = FUNCTIONS[name]
    assert all(0 < len(item.help) <= 255 for item in [function, *function.arguments])
    assert len(",".join(argument.name for argument in function.arguments)) <= 254
    optional = [argument.is_optional for argument in function.arguments]
    assert optional == sorted(optional)


def test_the_function_reference_is_up_to_date():
    committed = (CHECKOUT / "docs" / "functions.md").read_text(encoding="utf-8")
    assert committed == markdown(), "run python -m gridrel_addin.functions.reference"


def test_a_first_call_loads_no_heavy_library():
    heavy = {"pandas", "scipy.stats", "scipy.optimize", "scipy.sparse", "openpyxl", "formualizer"}
    program = (
        # Older versions of scipy.special load scipy.sparse themselves.
        "import sys, scipy.special; before = set(sys.modules); import gridrel_addin.cli;"
        "gridrel_addin.call('REL_LOLE', [[100, 0.05, 10]], 900, 50);"
        "print(*sys.modules.keys() - before)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "gridrel" in loaded
    assert not heavy.intersection(loaded)


def test_importing_the_add_in_leaves_the_special_functions_until_they_are_used():
    program = "import sys, gridrel_addin; print('scipy.special' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"


def test_the_add_in_works_without_docstrings_and_assertions():
    program = (
        "import gridrel_addin.cli; from gridrel_addin.functions.reference import markdown;"
        "print(gridrel_addin.call('REL_DEFICIT_PROB', [[100, 0.25]], 50), len(markdown()))"
    )
    # Without -B, every library would be compiled into its own folder once more.
    printed = subprocess.check_output([sys.executable, "-OO", "-B", "-c", program], text=True)
    assert printed.split() == ["0.25", str(len(markdown()))]
