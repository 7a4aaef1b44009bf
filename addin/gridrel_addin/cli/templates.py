"""`gridrel templates`: write the template workbooks."""

from pathlib import Path
from typing import Annotated

import typer

from gridrel_addin.files.disk import refuse_existing, write_file
from gridrel_addin.files.templates import template_paths


def templates(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path(),
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
) -> None:
    """Write the template workbooks to a folder."""
    targets = {folder / source.name: source for source in template_paths()}
    for target in () if force else targets:
        refuse_existing(target)
    for target, source in targets.items():
        write_file(target, source.read_bytes(), overwrite=force)
        print(target)
