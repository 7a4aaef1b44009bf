import ast
from pathlib import Path

import pytest

from gridrel_addin.hosts.libreoffice import office
from gridrel_addin.hosts.libreoffice.office.formulas import Hazards, bind, guard, renew_text


@pytest.mark.parametrize(
    "call",
    [
        "rel_a(",
        "[1]!REL_A(",
        "_xludf.REL_A(",
        "'C:\\it''s\\gridrel.xlam'!REL_A(",
        "gridrel.Functions.REL_A(",
    ],
)
def test_our_calls_are_bound(call):
    assert bind(f"=1+{call}2)", {"REL_A"}) == "=1+gridrel.Functions.REL_A(2)"


@pytest.mark.parametrize(
    "formula",
    [
        '="REL_A(1)"',
        "=REL_B(1)",
        "=MY_REL_A(1)",
        "=other.xlam!REL_A(1)",
        "='REL_A(x)'!A1",
        "=REL_A",
    ],
)
def test_nothing_else_is_bound(formula):
    assert bind(formula, {"REL_A"}) == formula


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('=REL_A({1;2};B1;B1)+F("a;";B1)', '=REL_A({1;2};IF(ISBLANK(B1);"";B1);B1)+F("a;";B1)'),
        ("=REL_A(F(1;B1);B2)", "=REL_A(F(1;B1);B2)"),
        ("=REL_P(REL_A(1;B1);2)", '=REL_P(IFNA(REL_A(1;IF(ISBLANK(B1);"";B1));"#N/A");2)'),
        ("=REL_A(1;INDEX(x;2))", '=REL_A(1;IF(COUNTA(INDEX(x;2));INDEX(x;2);""))'),
    ],
)
def test_only_hazardous_arguments_are_guarded_and_only_once(formula, expected):
    hazards = Hazards({("REL_A", 1)}, {"REL_A"}, set())
    assert guard(formula, hazards, "B1".__eq__) == expected
    assert guard(expected, hazards, "B1".__eq__) == expected


def test_text_is_renewed_after_the_outermost_call_and_only_once():
    hazards = Hazards(set(), set(), {"REL_A"})
    call = 'REL_A(REL_A((1));")")'
    expected = f'=F(IF(ISTEXT({call});{call}&"";{call});REL_B(1))'
    assert renew_text(f"=F({call};REL_B(1))", hazards) == expected
    assert renew_text(expected, hazards) == expected


def test_the_code_in_the_office_suits_an_old_python_without_gridrel():
    for path in Path(office.__file__).parent.glob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 8))
        modules = [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        assert not any(module.startswith("gridrel") for module in modules)
