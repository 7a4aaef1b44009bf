"""Putting the extension into LibreOffice, and asking what is there."""

import io
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gridrel_addin.hosts.libreoffice import programs
from gridrel_addin.hosts.libreoffice.extension import FILE_NAME, IDENTIFIER, build_extension
from gridrel_addin.hosts.libreoffice.uno_path import hide_uno_from_office, show_uno_to_office


def is_for_all_users() -> bool:
    """LibreOffice lets root install an extension only for everybody."""
    return sys.platform != "win32" and os.geteuid() == 0


def install() -> None:
    with tempfile.TemporaryDirectory() as folder:
        extension = Path(folder, FILE_NAME)
        extension.write_bytes(build_extension(sys.executable))
        _unopkg("add", "--force", str(extension))
    show_uno_to_office()


def uninstall() -> bool:
    """Says whether there was an extension to remove."""
    hide_uno_from_office()
    if installed_version() is None:
        return False
    _unopkg("remove", IDENTIFIER)
    return True


def installed_version(profile: Path | None = None) -> str | None:
    listing = _unopkg("list", profile=profile)
    found = re.search(rf"Identifier: {re.escape(IDENTIFIER)}\s+Version: (\S+)", listing)
    return found[1] if found else None


@contextmanager
def trial_profile() -> Iterator[Path]:
    """A new profile with the user's extensions.

    Even a run with no window would rewrite the user's own, and with it the next window's place.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        profile, extensions = Path(folder, "profile"), Path("user", "uno_packages")
        if (source := _users_profile() / extensions).is_dir():
            shutil.copytree(source, profile / extensions)
        yield profile


def calculate(formula: str, profile: Path) -> str:
    """What LibreOffice itself shows for a formula that names its functions in full."""
    from xlsxwriter import Workbook

    with Workbook(content := io.BytesIO()) as book:
        # With no saved value, the office has to calculate.
        book.add_worksheet().write_formula(0, 0, formula, None, "")
    return programs.converted(content.getvalue(), "csv", profile).decode(errors="replace").strip()


def _unopkg(command: str, *arguments: str, profile: Path | None = None) -> str:
    shared = ["--shared"] if is_for_all_users() else []
    return programs.run("unopkg", command, *shared, *arguments, profile=profile)


def _users_profile() -> Path:
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    if chosen := os.environ.get("UserInstallation"):  # noqa: SIM112 (the office's own spelling)
        return Path(url2pathname(urlsplit(chosen).path))
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA", ""), "LibreOffice", "4")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "LibreOffice" / "4"
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice", "4")
