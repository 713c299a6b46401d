"""The panel and Processing join a network as the library does, and lead the user to its doubts."""

import processing
import pytest
from driving import (
    ORIGIN,
    accept_offer,
    fill,
    headline,
    listed,
    made_up,
    offers,
    open_saved,
    query,
    run,
    said,
    save,
    warned,
)
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProject
from qgis.utils import iface

BLOCK = "LineString(0 0, 1000 0, 1000 600, 0 600, 0 0)"


def plots(*xy):
    names = [[f"p{index}"] for index in range(len(xy))]
    return made_up("Plots", [f"Point({x} {y})" for x, y in xy], "&field=name:string", names)


def block_with_near_miss(gap):
    """Return streets whose middle one stops short of the south side, and four plots."""
    streets = made_up("Streets", [BLOCK, f"LineString(500 600, 500 {gap})"])
    return streets, plots((520, 0), (500, 500), (0, 560), (1000, 600))


def test_one_click_shows_a_doubt_and_another_joins_it(dialog):
    fill(dialog, *block_with_near_miss(4.5), k=2, distance="network")
    run(dialog)
    assert headline(dialog).endswith("1.68 km apart (proven best only if no junction is missing)")
    assert "a line ends 4.5 m from another" in warned(dialog)
    assert "“Join near misses within: 5 m”" in warned(dialog)
    assert [mark.number for mark in dialog.overlay.marks.shown] == ["1", "2", "?"]

    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    accept_offer(dialog, "Show the place")
    view = iface.mapCanvas().extent()
    assert view.center().distance(QgsPointXY(ORIGIN[0] + 500, ORIGIN[1] + 2.25)) < 1
    assert min(view.width(), view.height()) < 200

    accept_offer(dialog, "Join lines within 5 m")
    assert headline(dialog).endswith("1.08 km apart (proven best)")
    assert (warned(dialog), offers(dialog)) == ("", {})


def test_a_crossing_is_joined_with_one_click(dialog):
    streets = made_up("S", [BLOCK, "LineString(500 0, 500 600)", "LineString(0 300, 1000 300)"])
    fill(dialog, streets, plots((500, 350), (550, 300)), k=2, distance="network")
    run(dialog)
    assert "1.5 km apart" in headline(dialog)
    accept_offer(dialog, "Join lines that cross")
    assert "100 m apart" in headline(dialog)


def test_a_snap_of_zero_differs_from_auto_and_is_stored(dialog, tmp_path):
    fill(dialog, *block_with_near_miss(0.3), k=2, distance="network")
    run(dialog)
    assert dialog.form.editors["snap"].spin.text() == "Auto"
    assert "1.08 km apart" in headline(dialog)
    fill(dialog, snap=0)
    run(dialog)
    assert "1.68 km apart" in headline(dialog)

    save(dialog, tmp_path / "plan.gpkg")
    doubts = query(tmp_path / "plan.gpkg", "SELECT kind, gap_m, matters FROM doubts")
    assert doubts == [("near miss", 0.3, 1)]
    assert QgsProject.instance().mapLayersByName("Doubtful junctions")
    iface.newProject(False)
    open_saved(dialog, tmp_path / "plan.gpkg")
    assert dialog.form.options().snap == 0
    assert "1.68 km apart" in headline(dialog)


def test_the_options_for_junctions_are_hidden_on_a_route(dialog):
    fill(dialog, *block_with_near_miss(0.3), k=2, distance="network", snap=3, join_crossings=True)
    assert not dialog.form.rows["snap"].isHidden()
    fill(dialog, distance="route")
    assert dialog.form.rows["snap"].isHidden()
    assert dialog.form.options().snap is None


FLYOVER = [(-900, 0, 0, 0), (0, 0, 900, 0), (0, -900, 0, 0), (0, 0, 0, 900), (900, 0, 0, 900)]


def flyover_with_z():
    heights = [(50, 50), (50, 50), (50, 58), (58, 50), (50, 50)]
    shapes = [
        f"LineStringZ({x0} {y0} {z0}, {x1} {y1} {z1})"
        for (x0, y0, x1, y1), (z0, z1) in zip(FLYOVER, heights)
    ]
    return made_up("Roads", shapes)


def flyover_with_levels():
    shapes = [f"LineString({x0} {y0}, {x1} {y1})" for x0, y0, x1, y1 in FLYOVER]
    levels = [(0, 0), (0, 0), (0, 1), (1, 0), (0, 0)]
    return made_up("Roads", shapes, "&field=F_ZLEV:integer&field=T_ZLEV:integer", levels)


@pytest.mark.parametrize("flyover", [flyover_with_z, flyover_with_levels])
def test_a_flyover_is_no_junction_and_stays_none_in_the_saved_plan(dialog, tmp_path, flyover):
    fill(dialog, flyover(), plots((-100, 0), (0, -100)), k=2, distance="network")
    run(dialog)
    assert "3.27 km apart" in headline(dialog)
    save(dialog, tmp_path / "plan.gpkg")

    iface.newProject(False)
    open_saved(dialog, tmp_path / "plan.gpkg")
    assert "3.27 km apart" in said(dialog)
    assert listed(dialog) == ["p0", "p1"]


@pytest.mark.parametrize(("snap", "metres", "doubts"), [(None, 1080, 0), (0, 1680, 1)])
def test_processing_takes_the_options_and_returns_the_doubts(
    dialog, tmp_path, snap, metres, doubts
):
    streets, candidates = block_with_near_miss(0.3)
    parameters = {"ROUTE": streets, "CANDIDATES": candidates, "K": 2, "DISTANCE": "network"}
    parameters.update(SNAP=snap, JOIN_CROSSINGS=True, OUTPUT=str(tmp_path / "plan.gpkg"))
    outputs = processing.run("dispersion:selectsites", parameters)
    assert outputs["OBJECTIVE_M"] == pytest.approx(metres, abs=2)
    assert outputs["DOUBTS_LAYER"].endswith("layername=doubts")
    assert query(tmp_path / "plan.gpkg", "SELECT count(*) FROM doubts") == [(doubts,)]
