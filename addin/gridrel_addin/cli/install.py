"""`gridrel install` and `gridrel uninstall`: the add-in in a spreadsheet program."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gridrel import UnreadableError
from gridrel.io.files.disk import write_files


class Host(StrEnum):
    EXCEL = "excel"
    LIBREOFFICE = "libreoffice"


_HostArgument = Annotated[
    Host | None, typer.Argument(help="Without it, each that this computer can have.")
]


def install(
    host: _HostArgument = None,
    folder: Annotated[
        Path | None, typer.Option("--to", help="Only write the add-in's file to this folder.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file in the way.")] = False,
) -> None:
    """Set up the add-in for this user. It calculates with the Python that runs this command."""
    from gridrel_addin.hosts.excel import installation as excel
    from gridrel_addin.hosts.libreoffice import installation as libreoffice

    if folder:
        _write_files([host] if host else list(Host), folder, force)
        return
    for program in _chosen(host):
        if program is Host.EXCEL:
            print(f"Installed {excel.install(force)}. Restart Excel.")
        else:
            libreoffice.install()
            whom = " for all users, as root must" if libreoffice.is_for_all_users() else ""
            print(f"Installed the extension{whom}. Restart LibreOffice.")
    print("To try it, run `gridrel templates` and open self-check.xlsx.")


def uninstall(host: _HostArgument = None) -> None:
    """Remove what `gridrel install` set up."""
    from gridrel_addin.hosts.excel import installation as excel
    from gridrel_addin.hosts.libreoffice import installation as libreoffice

    for program in _chosen(host):
        was_there = excel.uninstall() if program is Host.EXCEL else libreoffice.uninstall()
        print(f"{program}: {'removed' if was_there else 'was not installed'}")


def possible_hosts() -> list[Host]:
    from gridrel_addin.hosts.excel.installation import is_supported
    from gridrel_addin.hosts.libreoffice import programs

    found = {Host.EXCEL: is_supported(), Host.LIBREOFFICE: programs.find("unopkg")}
    return [host for host in Host if found[host]]


def _chosen(host: Host | None) -> list[Host]:
    hosts = [host] if host else possible_hosts()
    if not hosts:
        problem = "needs Excel for Windows or LibreOffice; install one, or use `gridrel calc`"
        raise UnreadableError("the add-in", problem, code="not_installed")
    return hosts


def _write_files(hosts: list[Host], folder: Path, force: bool) -> None:
    from gridrel_addin.hosts.excel import addin
    from gridrel_addin.hosts.libreoffice import extension

    files = {}
    if Host.EXCEL in hosts:
        files[folder / addin.FILE_NAME] = addin.build_addin(Path(sys.executable))
    if Host.LIBREOFFICE in hosts:
        files[folder / extension.FILE_NAME] = extension.build_extension(sys.executable)
    write_files(files, overwrite=force)
    print(*files, sep="\n")
