"""Tells pip to keep the NumPy that GNU Radio was built on. pyproject.toml names this plug-in."""

import subprocess
import sys
from collections.abc import Mapping
from typing import Any


def dynamic_metadata(settings: Mapping[str, Any], project: Mapping[str, Any]) -> dict[str, Any]:
    return {"dependencies": [*settings["others"], _numpy()]}


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    """An sdist must not fix the pin: it is that of the machine which builds the wheel."""
    return {"dependencies": True}


def _numpy() -> str:
    # A build hides the system's packages by way of the environment, which -I ignores.
    program = "import numpy; print('numpy==' + numpy.__version__)"
    for python in (getattr(sys, "_base_executable", sys.executable), sys.executable):
        asked = subprocess.run([python, "-I", "-c", program], capture_output=True, text=True)
        if asked.returncode == 0:
            return asked.stdout.strip()
    return "numpy"
