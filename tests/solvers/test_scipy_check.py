"""The advice for a missing SciPy fits the installation, and never replaces its NumPy."""

import shutil
import sys
import types
from importlib.machinery import ModuleSpec

import numpy as np
import pytest

from dispersion_gis.solvers import InputError, solve_matrix

WANTED = f'"scipy>=1.10" numpy=={np.__version__}'
TOOLS = ("pip", "conda install", "flatpak", "sudo", "OSGeo4W", "qgis.org/download")


@pytest.fixture
def advice(monkeypatch, tmp_path):
    """Return a function that gives the message on a simulated computer."""

    def on(platform, prefix="usr", *, qgis=True, old_scipy=False, manager=None, flatpak=False):
        scipy = types.ModuleType("scipy")
        scipy.__spec__ = ModuleSpec("scipy", None)
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, "scipy", scipy if old_scipy else None)
            patch.setitem(sys.modules, "scipy.optimize", None)
            patch.setattr(sys, "platform", platform)
            patch.setattr(sys, "prefix", str(tmp_path / prefix))
            patch.setattr(sys, "executable", "/my tools/python")
            patch.setattr(shutil, "which", lambda name: name == manager)
            patch.delenv("FLATPAK_ID", raising=False)
            if qgis:
                patch.setitem(sys.modules, "qgis.core", types.ModuleType("qgis.core"))
            if flatpak:
                patch.setenv("FLATPAK_ID", "org.qgis.qgis")
            with pytest.raises(InputError, match="needs SciPy") as error:
                solve_matrix([[0, 1], [1, 0]], 2)
        return str(error.value).replace(str(tmp_path), "")

    return on


def tools_in(message):
    return {tool for tool in TOOLS if tool in message}


@pytest.mark.parametrize(
    ("platform", "prefix", "tools"),
    [
        ("win32", "OSGeo4W/apps/Python312", {"OSGeo4W"}),
        ("win32", "Program Files/QGIS 3.22.16/apps/Python39", {"qgis.org/download"}),
        ("win32", "PROGRA~1/QGIS32~1.16/apps/Python39", {"qgis.org/download"}),
        ("win32", "Maps/apps/Python312", {"OSGeo4W", "qgis.org/download"}),
        ("darwin", "QGIS.app/Contents/MacOS", {"qgis.org/download"}),
    ],
)
def test_windows_and_macos_need_no_terminal_simulated(advice, platform, prefix, tools):
    assert tools_in(advice(platform, prefix)) == tools


@pytest.mark.parametrize(
    ("manager", "line"),
    [
        ("apt", "sudo apt install python3-scipy"),
        ("dnf", "sudo dnf install python3-scipy"),
        ("pacman", "sudo pacman -S python-scipy"),
    ],
)
def test_linux_gets_its_own_package_simulated(advice, manager, line):
    message = advice("linux", manager=manager)
    assert line in message.splitlines()
    assert tools_in(message) == {"sudo"}


def test_an_unknown_linux_gets_no_command_simulated(advice):
    message = advice("linux")
    assert "package manager" in message
    assert not tools_in(message)


def test_a_linux_whose_package_is_too_old_gets_pip_simulated(advice):
    message = advice("linux", manager="apt", old_scipy=True)
    assert f"python3 -m pip install --only-binary=scipy --user {WANTED}" in message.splitlines()
    assert tools_in(message) == {"pip"}


def test_flatpak_gets_its_own_pip_simulated(advice):
    pip = "flatpak run --devel --command=pip3 org.qgis.qgis"
    message = advice("linux", flatpak=True)
    assert f"{pip} install --only-binary=scipy --user {WANTED}" in message.splitlines()


@pytest.mark.parametrize("qgis", [True, False])
def test_conda_gets_conda_simulated(advice, tmp_path, qgis):
    (tmp_path / "maps" / "conda-meta").mkdir(parents=True)
    message = advice("win32", "maps", qgis=qgis)
    assert tools_in(message) == {"conda install"}
    assert WANTED in message


def test_plain_python_gets_its_own_pip_simulated(advice):
    message = advice("win32", qgis=False)
    assert f'"/my tools/python" -m pip install --only-binary=scipy {WANTED}\n' in message
    assert "QGIS" not in message
