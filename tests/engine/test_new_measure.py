"""A second Measure needs only its own class: plans, fields and words all follow it."""

import itertools

import numpy as np
import pytest

import dispersion_gis as dg
from dispersion_gis.engine.measures import Measure
from dispersion_gis.engine.options import Options

from ..made_up import along, lines

# The first 6 km are driven at 30 m/s, and the last 4 km at 5 m/s.
ROAD = lines([(0, 0), (6000, 0)], [(6000, 0), (10_000, 0)])
SPEEDS = np.array([30.0, 5.0])
METRES = np.array([0, 3000, 5000, 6000, 7500, 9000, 10_000])
SECONDS = np.interp(METRES, [0, 6000, 10_000], [0, 200, 1000])


class DriveTime(Measure):
    stored_unit = "s"

    def weights(self, lengths, features):
        return lengths / SPEEDS[features]

    def text(self, distance, *, brief=False):
        return f"{distance:.0f} s"

    def shown_unit(self, typical):
        return "s", 1.0


@pytest.fixture(autouse=True)
def in_seconds(monkeypatch):
    monkeypatch.setattr(Options, "measured_by", DriveTime())


@pytest.mark.parametrize("distance", ["route", "network"])
def test_the_plan_is_the_best_in_that_measure(distance, tmp_path):
    plan = dg.select_sites(ROAD, along(METRES), 3, distance=distance, planar=True)
    best = max(np.diff(three).min() for three in itertools.combinations(SECONDS, 3))
    assert plan.objective == pytest.approx(best)
    assert plan.sites.geometry.x.tolist() == [0, 7500, 10_000]
    assert plan.sites.cost_s.tolist() == pytest.approx([500, 500, 500])
    assert "cost_m" not in plan.sites
    assert "3 sites, at least 500 s apart" in repr(plan)
    for ending in ("gpkg", "html", "xlsx", "svg"):
        plan.to_file(tmp_path / f"plan.{ending}")
    assert "To nearest s" in (tmp_path / "plan.html").read_text("utf-8")


def test_places_on_the_ground_stay_in_metres():
    # Each site serves 100 s each way: 3 km on the fast part, and 500 m on the slow part.
    plan = dg.select_sites(ROAD, along([3000, 9500]), max_spacing=200, max_offset=9, planar=True)
    assert plan.sites.chainage_m.tolist() == pytest.approx([3000, 9500])
    gaps = plan.gaps[["from_m", "to_m", "length_m"]].to_numpy()
    assert gaps.ravel() == pytest.approx([6000, 9000, 3000], abs=0.01)
    assert "600 s long, starting at 6 km" in repr(plan)
