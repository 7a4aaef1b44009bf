"""gridrel.oxt, built from the catalogue."""

import json
import zlib
from pathlib import Path
from xml.sax.saxutils import escape

import gridrel
from gridrel.io.files.parts import zipped
from gridrel_addin.functions import FUNCTIONS, Function
from gridrel_addin.hosts.libreoffice.office.formulas import CHECK, SERVICE

FILE_NAME = "gridrel.oxt"
IDENTIFIER = "org.gridrel.functions"

_TABLE = "sequence< sequence< any > >"
_JOB = "gridrel.OnOpen"
# The wizard's preview stands in no cell, so the extension cannot make it an array formula.
_PREVIEW = " To preview arithmetic on ranges, tick Array."
_PACKAGE = "pythonpath/gridrel_office"
_MEDIA_TYPES = {
    # The office reads IDL source as a type library, so no compiler is needed.
    "functions.idl": "uno-typelibrary;type=RDB",
    "services.components": "uno-components",
    "CalcAddIns.xcu": "configuration-data",
    "Jobs.xcu": "configuration-data",
}


def build_extension(python: str) -> bytes:
    """The extension, which calculates with the interpreter `python`."""
    parts = _parts(python)
    parts["description.xml"] = _description(extension_version(python))
    return zipped(parts)


def extension_version(python: str) -> str:
    """Our version and a checksum, which tells whether an installed extension is this one."""
    return f"{gridrel.__version__}.{zlib.crc32(json.dumps(_parts(python)).encode())}"


def _parts(python: str) -> dict[str, str]:
    sources = sorted(Path(__file__).with_name("office").glob("*.py"))
    return {
        "META-INF/manifest.xml": _manifest(),
        "functions.idl": _interface(),
        "services.components": _components(),
        "services.py": "from gridrel_office.component import g_ImplementationHelper\n",
        "CalcAddIns.xcu": _wizard_entries(),
        "Jobs.xcu": _jobs(),
        f"{_PACKAGE}/settings.json": _settings(python),
        **{f"{_PACKAGE}/{path.name}": path.read_text(encoding="utf-8") for path in sources},
    }


def _settings(python: str) -> str:
    # -E ignores another program's PYTHON variables, and -P the folder that the office started in.
    command = [python, "-E", "-P", "-m", "gridrel_addin.hosts.libreoffice.worker"]
    functions = {
        name: {
            "help": function.help + _PREVIEW,
            "arguments": [[argument.name, argument.help] for argument in function.arguments],
        }
        for name, function in FUNCTIONS.items()
    }
    return json.dumps({"command": command, "functions": functions})


def _interface() -> str:
    def method(function: Function) -> str:
        # The wizard calls every parameter of type `any` optional.
        types = ["any" if argument.is_optional else _TABLE for argument in function.arguments]
        parameters = [f"[in] {kind} a{index}" for index, kind in enumerate(types)]
        listed = ", ".join(["[in] com::sun::star::beans::XPropertySet document", *parameters])
        result = "any" if function.name == CHECK else _TABLE
        return f"    {result} {function.name}({listed});\n"

    return (
        "module org { module gridrel {\n"
        "interface XFunctions : com::sun::star::uno::XInterface {\n"
        f"{''.join(map(method, FUNCTIONS.values()))}"
        "}; }; };\n"
    )


def _components() -> str:
    """Listed here, the services are installed without running any of their code."""
    return (
        '<components xmlns="http://openoffice.org/2010/uno-components">'
        '<component loader="com.sun.star.loader.Python" uri="./services.py">'
        f'<implementation name="{SERVICE}"><service name="{SERVICE}"/>'
        '<service name="com.sun.star.sheet.AddIn"/></implementation>'
        f'<implementation name="{_JOB}"><service name="{_JOB}"/></implementation>'
        "</component></components>"
    )


def _wizard_entries() -> str:
    def entry(function: Function) -> str:
        parameters = (
            _node(
                f"a{index}",
                _text("DisplayName", argument.name),
                _text("Description", argument.help),
            )
            for index, argument in enumerate(function.arguments)
        )
        return _node(
            function.name,
            _text("DisplayName", function.name),
            _text("Description", function.help + _PREVIEW),
            _text("CompatibilityName", function.name),
            _property("Category", "Add-In"),
            _group("Parameters", *parameters),
        )

    functions = _group("AddInFunctions", *map(entry, FUNCTIONS.values()))
    return _configuration("CalcAddIns", _group("AddInInfo", _node(SERVICE, functions)))


def _jobs() -> str:
    events = (
        _node(event, _group("JobList", _node(_JOB)), operation="fuse")
        for event in ("OnLoadFinished", "OnLoad", "OnNew")
    )
    jobs = _group("Jobs", _node(_JOB, _property("Service", _JOB)))
    return _configuration("Jobs", jobs + _group("Events", *events))


def _configuration(name: str, content: str) -> str:
    return (
        '<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:name="{name}" oor:package="org.openoffice.Office">{content}</oor:component-data>'
    )


def _group(name: str, *content: str) -> str:
    return f'<node oor:name="{name}">{"".join(content)}</node>'


def _node(name: str, *content: str, operation: str = "replace") -> str:
    return f'<node oor:name="{name}" oor:op="{operation}">{"".join(content)}</node>\n'


def _property(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value>{value}</value></prop>'


def _text(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value xml:lang="en-US">{escape(value)}</value></prop>'


def _manifest() -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" '
        f'manifest:media-type="application/vnd.sun.star.{media_type}"/>'
        for name, media_type in _MEDIA_TYPES.items()
    )
    namespace = 'xmlns:manifest="http://openoffice.org/2001/manifest"'
    return f"<manifest:manifest {namespace}>{entries}</manifest:manifest>"


def _description(version: str) -> str:
    return (
        '<description xmlns="http://openoffice.org/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{version}"/>'
        '<display-name><name lang="en">gridrel</name></display-name></description>'
    )
