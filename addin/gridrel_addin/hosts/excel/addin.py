"""gridrel.xlam, built from the installed xlwings' template, which names that version's DLL."""

import json
import tempfile
import zipfile
import zlib
from importlib import metadata
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from lxml import etree
from pyopenvba import ExcelFile, VBAModuleKind

from gridrel.io.files.parts import zipped
from gridrel_addin.hosts.excel.modules import vba_modules
from gridrel_addin.hosts.excel.server import LOG_FILE
from gridrel_addin.hosts.excel.starting import dll_folder, server_command
from gridrel_addin.template_files import template_paths

FILE_NAME = "gridrel.xlam"

_RIBBON_PART = "customUI/customUI.xml"
_PROPERTIES_PART = "docProps/core.xml"
_DUBLIN_CORE = "{http://purl.org/dc/elements/1.1/}"
_BUTTONS = [
    ("GridrelExplain", "Explain this cell", "ErrorChecking", "Shows what was read, or the error."),
    ("GridrelListWarnings", "Warnings", "ReviewShowAllComments", "Lists the warnings by cell."),
    ("GridrelHelp", "Function help", "Help", "Describes this cell's functions, or all of them."),
    ("GridrelRestart", "Restart Python", "Refresh", "Starts Python afresh and recalculates."),
]


class Stamp(NamedTuple):
    """What an add-in was built for. It is kept in the file's properties."""

    python: str
    xlwings: str
    checksum: int


def build_addin(python: Path) -> bytes:
    """The add-in, which calculates with the interpreter `python`."""
    template = metadata.distribution("xlwings").locate_file("xlwings/quickstart_addin_ribbon.xlam")
    with tempfile.TemporaryDirectory() as folder, ExcelFile(str(template)) as book:
        _write_modules(book, vba_modules(_settings(python)))
        book.save(Path(folder, FILE_NAME))
        with zipfile.ZipFile(Path(folder, FILE_NAME)) as saved:
            parts = {name: saved.read(name) for name in saved.namelist()}
    parts[_RIBBON_PART] = _ribbon().encode()
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b"_myaddin.conf", b"gridrel")
    parts[_PROPERTIES_PART] = _stamped(parts[_PROPERTIES_PART], stamp(python))
    return zipped(parts)


def stamp(python: Path) -> Stamp:
    content = json.dumps([vba_modules(_settings(python)), _ribbon()])
    return Stamp(str(python), metadata.version("xlwings"), zlib.crc32(content.encode()))


def read_stamp(path: Path) -> Stamp | None:
    """None for a file that we did not build."""
    try:
        with zipfile.ZipFile(path) as archive:
            properties = etree.fromstring(archive.read(_PROPERTIES_PART))
        return Stamp(**json.loads(properties.findtext(f"{_DUBLIN_CORE}description")))
    except (OSError, ValueError, TypeError, KeyError, zipfile.BadZipFile, etree.XMLSyntaxError):
        return None


def _settings(python: Path) -> dict[str, str]:
    return {
        "PythonFolder": str(python.parent),
        "ServerCommand": server_command(python),
        "LogFile": LOG_FILE,
        "DllFolder": str(dll_folder()),
        "TemplateFolder": str(template_paths()[0].parent),
    }


def _write_modules(book: ExcelFile, modules: dict[str, str]) -> None:
    project = book.vba_project()
    project.delete_module("RibbonMyAddin")
    # Left public, xlwings' own functions would crowd the wizard.
    xlwings = project.get_module("xlwings")
    xlwings.body = "Option Private Module\r\n" + xlwings.body.replace('"myaddin"', '"gridrel"')
    for name, code in modules.items():
        code = code.replace("\n", "\r\n")
        if name in project.module_names():
            project.get_module(name).body = code
        else:
            project.add_module(name, code, kind=VBAModuleKind.standard)


def _stamped(content: bytes, built_for: Stamp) -> bytes:
    properties = etree.fromstring(content)
    properties.find(f"{_DUBLIN_CORE}title").text = "gridrel"
    properties.find(f"{_DUBLIN_CORE}description").text = json.dumps(built_for._asdict())
    return etree.tostring(properties, encoding="UTF-8", standalone=True)


def _ribbon() -> str:
    templates = "".join(
        f'<button id="gridrelTemplate{index}" label={quoteattr(path.stem)} '
        f'tag={quoteattr(path.name)} onAction="GridrelNewFromTemplate"/>'
        for index, path in enumerate(template_paths())
    )
    buttons = "".join(
        f'<button id="{action}Button" label="{label}" size="large" imageMso="{image}" '
        f'supertip="{tip}" onAction="{action}"/>'
        for action, label, image, tip in _BUTTONS
    )
    return (
        '<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui"><ribbon><tabs>'
        '<tab id="gridrelTab" label="gridrel"><group id="gridrelGroup" label="Reliability">'
        '<menu id="gridrelTemplates" label="New from template" size="large" imageMso="FileNew">'
        f"{templates}</menu>{buttons}</group></tab></tabs></ribbon></customUI>"
    )
