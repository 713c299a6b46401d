"""The report in a browser, the plot, and the views for notebooks."""

import os
import re
import shutil
import subprocess
import sys

import matplotlib
import pytest

import dispersion_gis as dg

from ..made_up import along, arc, lines, points, road

matplotlib.use("Agg")
NAMES = ["<script>alert(1)</script>", "$x^{$ & `${y}`", "{{ 7*7 }}", "=1+1"]


@pytest.fixture(scope="module")
def plan():
    plots = along([0, 3000, 5000, 9000], name=NAMES)
    stores = along([7000], name=["<b>ours</b>"])
    return dg.select_sites(road(), plots, 3, existing=stores, sweep="1..5", exclude=NAMES[3])


def in_chromium(page, profile):
    """Return the page's DOM once loaded, and what it wrote to the console."""
    chromium = shutil.which("chromium") or pytest.skip("Chromium is not installed")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --enable-logging=stderr --dump-dom"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " --no-sandbox"  # Chromium does not start as root otherwise
    line = [chromium, *flags.split(), f"--user-data-dir={profile}", page.as_uri()]
    done = subprocess.run(line, capture_output=True, encoding="utf-8", check=True, timeout=300)
    return done.stdout, [entry for entry in done.stderr.splitlines() if ":CONSOLE" in entry]


def test_the_report_opens_cleanly_and_names_stay_text(plan, tmp_path):
    page = tmp_path / "plan.html"
    plan.to_file(page)
    dom, console = in_chromium(page, tmp_path / "profile")
    assert console == []
    assert "&lt;script&gt;alert(1)&lt;/script&gt;" in dom
    assert not re.search(r"<script|<b>|https?:", dom)
    assert dom.count("<svg") == 3
    for part in ("proven best", "Measured", "Existing sites", "How many sites?", "Assumptions"):
        assert part in dom

    page.write_text(page.read_text("utf-8").replace('<path d="M', '<path d="Mx', 1), "utf-8")
    assert in_chromium(page, tmp_path / "profile")[1], "a broken drawing must reach the console"


def test_the_plot_numbers_and_names_the_sites(plan):
    figure = plan.plot()
    figure.canvas.draw()
    heading, site_map, strip, _ = ({text.get_text() for text in a.texts} for a in figure.axes)
    assert {"1", "2", "3", *NAMES[:3]} <= site_map
    assert {"1", "2", "3", "2 km"} <= strip
    assert {"Closest pair", "Measured"} <= heading


@pytest.mark.parametrize("k", [2, 60, 400])
def test_a_loop_draws_at_any_size(tmp_path, k):
    plan = dg.select_sites(lines(arc(900, 0, 360)), points(arc(905, 0, 359, 500)), k)
    plan.to_file(tmp_path / "plan.svg")
    plan.to_file(tmp_path / "plan.html")
    assert "nan" not in (tmp_path / "plan.html").read_text("utf-8")
    picture = (tmp_path / "plan.svg").read_text("utf-8")
    assert f"{k} sites, at least" in picture
    assert "along the route (5.65 km)" in picture


def test_notebook_views_keep_names_as_text(plan):
    assert "&lt;script&gt;" in plan._repr_html_()
    page = plan.explore().get_root().render()
    assert page.count("L.marker(") == 4
    assert not any(name in page for name in NAMES)
    assert "&#60;script&#62;" in page


def test_a_missing_extra_names_its_install_command(plan, monkeypatch):
    monkeypatch.setitem(sys.modules, "folium", None)
    with pytest.raises(ImportError, match=r"pip install.*explore"):
        plan.explore()
