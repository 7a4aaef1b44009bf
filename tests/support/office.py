"""A real LibreOffice, with a profile and extensions of its own."""

import contextlib
import json
import os
import select
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import uuid
import venv
from pathlib import Path

import pytest

from gridrel_addin.hosts.libreoffice import programs
from support.commands import gridrel

_UNO_PYTHON = "/usr/bin/python3"
_SECONDS = 120
# The folder of another version's programs, to be tried in place of the system's.
_CHOSEN = os.environ.get("GRIDREL_TEST_OFFICE")


def soffice():
    return Path(_CHOSEN, "soffice") if _CHOSEN else programs.find("soffice")


def require_office():
    """Skip the test without LibreOffice, except in CI."""
    has_uno = Path(_UNO_PYTHON).exists() and not subprocess.call([_UNO_PYTHON, "-c", "import uno"])
    if not (has_uno and soffice()):
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("needs the Debian packages libreoffice-calc and python3-uno")


class User:
    """Somebody with an activated virtual environment and an office profile, all in `folder`."""

    def __init__(self, folder):
        self.profile = folder / "profile"
        self.prefix = folder / "Иван Петров" / "my env"
        venv.create(self.prefix, symlinks=True)
        self._python = self.prefix / "bin" / "python"
        packages = next(self.prefix.glob("lib/*/site-packages"))
        (packages / "borrowed.pth").write_text("\n".join(filter(None, sys.path)))
        folders = [str(self.prefix / "bin"), _CHOSEN, os.environ["PATH"]]
        self.environment = os.environ | {
            "PATH": os.pathsep.join(filter(None, folders)),
            "UserInstallation": self.profile.as_uri(),
            # Where root's extensions go.
            "UNO_SHARED_PACKAGES_CACHE": (folder / "shared").as_uri(),
        }

    def gridrel(self, *arguments):
        return gridrel(*arguments, python=self._python, env=self.environment)

    def give_up_root(self):
        """Root's extensions are kept apart from the profile. Others' are kept in it."""
        if os.geteuid() == 0:
            unshare = "unshare --user --map-user=1000 --map-group=1000"
            if subprocess.call(f"{unshare} true", shell=True):
                pytest.skip("root cannot act as another user here")
            script = self.prefix / "bin" / "ordinary-python"
            script.write_text(f'#!/bin/sh\nexec {unshare} {shlex.quote(str(self._python))} "$@"\n')
            script.chmod(0o755)
            self._python = script


class Office:
    """Its other methods are those of office_driver.Driver. Each has a time limit."""

    def __init__(self, environment):
        self._copies = tempfile.TemporaryDirectory()
        pipe = f"gridrel{uuid.uuid4().hex}"
        self.process = subprocess.Popen(
            [
                soffice(),
                "--headless",
                "--norestore",
                # An office that a test has killed leaves its profile locked.
                "--nolockcheck",
                f"--accept=pipe,name={pipe};urp",
            ],
            env=environment,
            start_new_session=True,
        )
        driver = [_UNO_PYTHON, Path(__file__).with_name("office_driver.py"), pipe]
        self._driver = subprocess.Popen(
            driver,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Each version talks only to its own `uno` module.
            env=os.environ | {"PYTHONPATH": _CHOSEN or ""},
        )

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._driver.kill()
        self._driver.communicate()
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self._copies.cleanup()

    def __getattr__(self, method):
        def ask(*arguments):
            self._driver.stdin.write(json.dumps([method, arguments], default=str).encode() + b"\n")
            self._driver.stdin.flush()
            if not select.select([self._driver.stdout], [], [], _SECONDS)[0]:
                self.__exit__()
                pytest.fail(f"LibreOffice hung in {method}")
            reply = json.loads(self._driver.stdout.readline())
            assert "error" not in reply, reply["error"]
            return reply["value"]

        return ask

    def open_copy(self, path, *options):
        """An open file is locked, against other tests' offices too."""
        copy = Path(self._copies.name, f"{uuid.uuid4().hex}{path.suffix}")
        self.open(shutil.copy(path, copy), *options)

    def running(self, text):
        """The ids of this office's processes whose command line holds `text`."""
        found = []
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                is_ours = os.getsid(int(entry.name)) == self.process.pid
                if is_ours and text.encode() in (entry / "cmdline").read_bytes():
                    found.append(int(entry.name))
        return found
