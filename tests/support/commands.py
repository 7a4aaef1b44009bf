"""Running the `gridrel` command as a user would."""

import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
WORKBOOKS = CHECKOUT / "workbooks"


def gridrel(*arguments, python=sys.executable, **options):
    command = [python, "-m", "gridrel_addin", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, **options)
    assert "Traceback" not in done.stderr
    assert "a fault in gridrel" not in done.stderr
    return done
