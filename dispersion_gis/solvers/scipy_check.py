"""Check that SciPy is installed, and say how to get it if it is not.

QGIS and GDAL are built for the NumPy that comes with them, and can stop working with another. So
the advice names the tool that installed QGIS where that helps, and pip is told to keep NumPy.
"""

from __future__ import annotations

import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from .errors import InputError

LEAST_VERSION = "1.10"
LINUX_COMMANDS = {  # under the name of the distribution's package manager
    "apt": "sudo apt install python3-scipy",
    "dnf": "sudo dnf install python3-scipy",
    "zypper": "sudo zypper install python3-scipy",
    "pacman": "sudo pacman -S python-scipy",
}
NEW_QGIS = "Install the current QGIS from qgis.org/download. It includes SciPy."
OSGEO4W_SETUP = (
    "Close QGIS, and open OSGeo4W Setup from the Start menu. Choose Advanced Install, and click "
    "Next until you see the list of packages. Search for python3-scipy, click on its entry in the "
    "column New to choose the latest version, and finish the setup."
)
PIP_INSTALL = "pip install --only-binary=scipy"  # to build SciPy would need compilers
IN_TERMINAL = "Open the program Terminal, paste this line, and press Enter:"
RESTART = "Then restart QGIS."


def require_scipy(purpose: str) -> None:
    """Raise an InputError that says how to install SciPy, if it is missing or too old."""
    try:
        from scipy.optimize import milp  # noqa: F401
    except ImportError:
        raise InputError(
            f"{purpose} needs SciPy {LEAST_VERSION} or later. {_advice()}\n"
            "A plan along a route works without SciPy."
        ) from None


def _advice() -> str:
    """Return the steps that fit this installation."""
    is_conda = Path(sys.prefix, "conda-meta").is_dir()
    conda = f"conda install --prefix {_quoted(sys.prefix)}"
    if "qgis.core" not in sys.modules:
        pip = f"{_quoted(sys.executable)} -m {PIP_INSTALL}"
        return f"To install it, run: {conda if is_conda else pip} {_requirements()}"
    if is_conda:
        command = f"{conda} --channel conda-forge {_requirements()}"
        return f"Paste this line at a conda prompt, and press Enter:\n{command}\n{RESTART}"
    if sys.platform == "win32":
        return _windows_advice()
    if sys.platform == "darwin":
        return NEW_QGIS
    if "FLATPAK_ID" in os.environ:
        return _flatpak_advice()
    return _linux_advice()


def _windows_advice() -> str:
    """Return the steps for QGIS on Windows. Only its folder's name tells how it was installed."""
    folder = Path(sys.prefix).parent.parent.name.lower()  # Python is in FOLDER/apps/Python312
    if folder.startswith("osgeo4w"):
        return OSGEO4W_SETUP
    if folder.startswith("qgis"):
        return NEW_QGIS
    return f"{NEW_QGIS}\nIf you installed QGIS with OSGeo4W, do this instead: {OSGEO4W_SETUP}"


def _flatpak_advice() -> str:
    """Return the steps that install SciPy for a QGIS from Flatpak."""
    pip = f"flatpak run --devel --command=pip3 {os.environ['FLATPAK_ID']}"
    return (
        f"{IN_TERMINAL}\n{pip} install --only-binary=scipy --user {_requirements()}\n"
        "If it says that a runtime is not installed, enter flatpak install and that runtime's "
        f"name, and try again. {RESTART}"
    )


def _linux_advice() -> str:
    """Return the steps for a distribution's QGIS. Its own SciPy comes first, unless it is old."""
    if find_spec("scipy") is not None:
        return (
            f"The SciPy on this computer is too old, or damaged. {IN_TERMINAL}\n"
            f"python3 -m {PIP_INSTALL} --user {_requirements()}\n"
            f"If it says that pip is missing, first install the package python3-pip. {RESTART}"
        )
    for manager, command in LINUX_COMMANDS.items():
        if shutil.which(manager):
            return f"{IN_TERMINAL}\n{command}\n{RESTART}"
    return f"Install SciPy with the package manager that installed QGIS. {RESTART}"


def _requirements() -> str:
    """Return the arguments that ask for a SciPy which fits the installed NumPy."""
    return f'"scipy>={LEAST_VERSION}" numpy=={np.__version__}'


def _quoted(path: str) -> str:
    return f'"{path}"' if " " in path else path
