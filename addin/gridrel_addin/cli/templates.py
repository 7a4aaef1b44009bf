"""`gridrel templates`: write the template workbooks."""

from pathlib import Path
from typing import Annotated

import typer

from gridrel.io.files.disk import write_files
from gridrel_addin.cli.install import Host
from gridrel_addin.template_files import template_paths


def templates(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path(),
    host: Annotated[
        Host,
        typer.Option(
            "--for",
            help="Those for Excel work in both programs. Those for LibreOffice call its "
            "extension by its full name, and so need no binding when they open.",
        ),
    ] = Host.EXCEL,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
) -> None:
    """Write the template workbooks to a folder."""
    files = {folder / source.name: _content(source, host) for source in template_paths()}
    write_files(files, overwrite=force)
    print(*files, sep="\n")


def _content(source: Path, host: Host) -> bytes:
    if host is Host.EXCEL:
        return source.read_bytes()
    from gridrel_addin.hosts.libreoffice.workbooks import bound_workbook

    return bound_workbook(source.read_bytes(), source)
