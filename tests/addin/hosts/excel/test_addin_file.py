"""gridrel.xlam, read back from the file."""

import re
import zipfile
from importlib import metadata
from pathlib import Path

import pyopenvba
import pytest
from lxml import etree
from pyvbaanalysis import analyze_office_file

from gridrel_addin.functions import FUNCTIONS
from gridrel_addin.hosts.excel.addin import build_addin, read_stamp, stamp
from gridrel_addin.hosts.excel.modules import literal
from gridrel_addin.hosts.excel.starting import server_command
from gridrel_addin.template_files import template_paths
from support import vba

PYTHON = Path('/Users/Иван "Ваня" 李 🙂/R&D (x86) 100%' + "/длинная папка" * 20, "python.exe")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "gridrel.xlam"
    path.write_bytes(build_addin(PYTHON))
    return path


@pytest.fixture(scope="module")
def modules(path):
    with pyopenvba.ExcelFile(path) as book:
        assert book.validate() == []
        return book.vba_modules()


def is_ours(name):
    return name.startswith(("Gridrel", "ThisWorkbook"))


def test_the_file_is_whole_and_says_what_it_was_built_for(path):
    assert pyopenvba.check_file(path).issues == ()
    assert read_stamp(path) == stamp(PYTHON)


@pytest.mark.slow
def test_the_linter_finds_nothing_in_our_modules_and_no_error_in_any(path):
    found = analyze_office_file(path)
    assert "GridrelFunctions" in found
    assert [
        (name, finding.message)
        for name, findings in found.items()
        for finding in findings
        if is_ours(name) or finding.severity.value == "error"
    ] == []


def test_our_modules_keep_to_the_limits_of_vba(modules):
    for name in filter(is_ours, modules):
        assert modules[name].isascii()
        assert max(map(len, modules[name].splitlines())) <= 1023
        assert "Volatile" not in modules[name]


def test_it_names_the_dll_of_the_installed_xlwings(modules):
    version = metadata.version("xlwings")
    assert f'XLWINGS_VERSION As String = "{version}"' in modules["xlwings"]
    for bits in (32, 64):
        # Declared with no Private, it is ours to call.
        declared = rf'^\s*Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings{bits}-{version}'
        assert re.search(declared, modules["xlwings"], re.MULTILINE)
    assert "myaddin" not in "".join(modules.values()).lower()


def test_no_two_modules_have_a_public_name_in_common(modules):
    pattern = r"^(?:Public (?:Const )?|(?:Public )?(?:Sub|Function) )(?!Sub |Function )(\w+)"
    names = [
        name
        for module, code in modules.items()
        if module != "Dictionary"
        for name in {module.lower(), *re.findall(pattern.lower(), code.lower(), re.MULTILINE)}
    ]
    assert {"tell", "firstreason", "xlpy"} < set(names)
    assert len(set(names)) == len(names)


def test_a_sheet_sees_our_functions_and_no_others(modules):
    seen = [
        name
        for module, code in modules.items()
        if "Option Private Module" not in code and module != "Dictionary"
        for name in re.findall(r"^(?:Public )?Function (\w+)", code, re.MULTILINE)
    ]
    assert seen == list(FUNCTIONS)


def test_the_wizard_is_told_of_every_function_and_argument(modules):
    for name, function in FUNCTIONS.items():
        [code] = re.findall(rf"Sub Describe_{name}\(\).*?End Sub", modules["GridrelWizard"], re.S)
        assert f"    Describe_{name}\r\n" in modules["GridrelWizard"]
        assert f"Description:={literal(function.help)}" in code
        assert 'Category:="gridrel"' in code
        helps = re.findall(r"helps\(\d+\) = (.*)\r", code)
        assert helps == [literal(argument.help) for argument in function.arguments]
        [declared] = re.findall(rf"Function {name}\((.*)\)", modules["GridrelFunctions"])
        assert declared.count("Optional ") == sum(
            argument.is_optional for argument in function.arguments
        )
        assert len(declared.replace("Optional ", "")) <= 254


def test_any_path_survives_as_text(modules):
    model = vba.interpreter(GridrelSettings=modules["GridrelSettings"])
    folder = model.run("PythonFolder").encode("utf-16", "surrogatepass").decode("utf-16")
    assert folder == str(PYTHON.parent)
    assert model.run("ServerCommand") == server_command(PYTHON)


def test_each_button_has_its_procedure_and_each_template_its_button(path, modules):
    ribbon = etree.fromstring(zipfile.ZipFile(path).read("customUI/customUI.xml"))
    # Each version of the ribbon's schema has its own kind of relationship.
    assert "2009/07" in ribbon.tag
    assert b"2007/relationships/ui/extensibility" in zipfile.ZipFile(path).read("_rels/.rels")
    procedures = re.findall(r"Public Sub (\w+)\(ByVal control", modules["GridrelRibbon"])
    assert set(ribbon.xpath("//@onAction")) == set(procedures)
    assert ribbon.xpath("//@tag") == [path.name for path in template_paths()]
    assert len(set(identifiers := ribbon.xpath("//@id"))) == len(identifiers)
