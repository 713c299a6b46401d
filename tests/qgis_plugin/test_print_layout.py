"""The print layout and its PDF."""

import base64
import errno
from pathlib import Path

import pytest
from driving import add, made_up, road_and_plots, write
from planning import plugin, saved_plan
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayoutFrame,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutUtils,
    QgsPrintLayout,
    QgsProject,
)

TRICKY = "<b>[% 1 + 1 %] & $CURRENT_DATE [%'x'%]"


def road_inputs(plot_count=11):
    road, plots = road_and_plots(plot_count)
    return {"route": road, "candidates": plots}


def layout_of(folder, inputs=None, basemap=(), **options):
    """Save a plan in the folder, and return a layout of it."""
    inputs = inputs or road_inputs()
    plan = saved_plan(folder / "plan.gpkg", inputs, **options)
    return plugin("core.print_layout").add_layout(QgsProject.instance(), *plan, list(basemap))


def export_pdf(layout, path):
    plugin("core.print_layout").export_pdf(layout, path)


def refusal(why):
    return pytest.raises(plugin("dispersion_gis.engine").OutputError, match=why)


def texts(layout):
    return [one.currentText() for one in layout.items() if isinstance(one, QgsLayoutItemLabel)]


def cells(layout):
    table = layout.itemById("Sites").multiFrame()
    return [[cell.content() or "" for cell in row] for row in table.tableContents()]


def strip(layout):
    """Return the SVG of the strip diagram."""
    encoded = layout.itemById("Strip diagram").picturePath().removeprefix("base64:")
    return base64.b64decode(encoded).decode()


def test_page_holds_the_plan_on_the_projects_basemap(tmp_path):
    crs = QgsCoordinateReferenceSystem("EPSG:25832")
    QgsProject.instance().setCrs(crs)
    land = made_up("Land", ["Polygon((0 -900, 9000 -900, 9000 900, 0 -900))"])
    layout = layout_of(tmp_path, basemap=[land], k=3, title="Depots", date="May", units="mi")
    assert {"Depots", "May"} < set(texts(layout))
    assert "3 sites, at least 3.11 mi apart" in layout.itemById("Headline").currentText()
    assert [row[:3] for row in cells(layout)] == [
        ["1", "p0", "0.000"],
        ["2", "p5", "3.108"],
        ["3", "p10", "6.216"],
    ]
    picture = layout.itemById("Map")
    assert [one.name() for one in picture.layers()] == ["sites", "route", "candidates", "Land"]
    assert picture.crs() == crs
    assert picture.extent().contains(picture.layers()[0].extent())
    assert layout.itemById("Legend").linkedMap() is picture
    assert layout.pageCollection().pageCount() == 1


def test_facts_follow_the_headline_and_name_options_by_their_labels(tmp_path):
    layout = layout_of(tmp_path, k=3, value="$x")
    assert "“Spread to keep”" in layout.itemById("Spacing rule").currentText()
    assert "Spacing rule" in texts(layout)
    names = ["Headline", "Closest pair", "Spacing rule", "Without it", "Measured", "Map"]
    tops = [layout.itemById(name).positionWithUnits().y() for name in names]
    assert tops == sorted(set(tops))


@pytest.mark.parametrize("ellipsoid", ["NONE", "EPSG:7030"])
@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:4326", "EPSG:32632"])
def test_scale_bar_is_true_on_the_ground(tmp_path, crs, ellipsoid):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(crs))
    QgsProject.instance().setEllipsoid(ellipsoid)
    layout = layout_of(tmp_path, k=2, units="ft")
    bar = layout.itemById("Scale bar")
    picture = layout.itemById("Map")
    feet = bar.unitsPerSegment() / bar.mapUnitsPerScaleBarUnit()
    bar.setNumberOfSegments(4)  # from 0 to 8,000 ft: as many digits as to 4,000
    bar.resizeToMinimumWidth()
    longer = bar.sizeWithUnits().width()
    bar.setNumberOfSegments(2)
    bar.resizeToMinimumWidth()
    segment = (longer - bar.sizeWithUnits().width()) / 2
    road = picture.sizeWithUnits().width() / 1.16  # 10 km, and the map's edges
    assert (bar.unitLabel(), feet) == ("ft", pytest.approx(2000))
    assert segment / road == pytest.approx(feet * 0.3048 / 10_000, rel=0.015)


def test_users_text_stays_text(tmp_path):
    road = made_up("Road", ["LineString(0 0, 9000 0)"], "&field=road:string", [[TRICKY]])
    shapes = ["Point(0 0)", "Point(9000 8000)"]
    plots = made_up("Plots", shapes, "&field=name:string", [[TRICKY], [f"{TRICKY}!"]])
    inputs = {"route": road, "candidates": plots}
    layout = layout_of(tmp_path, inputs, k=2, by="road", title=TRICKY, date=TRICKY)
    assert texts(layout).count(TRICKY) == 2
    assert TRICKY in layout.itemById("Warning").currentText()
    assert cells(layout)[0][:3] == [TRICKY, "1", TRICKY]
    assert "&lt;b&gt;[% 1 + 1 %] &amp; $CURRENT_DATE" in strip(layout)


def test_long_table_shows_every_row_within_the_pages(tmp_path):
    layout = layout_of(tmp_path, road_inputs(130), k=130)
    table = layout.itemById("Sites").multiFrame()
    pages = layout.pageCollection()
    context = QgsLayoutUtils.createRenderContextForLayout(layout, None)
    shown = [
        table.rowsVisible(context, frame.rect().height(), 0, True, False)
        for frame in table.frames()
    ]
    assert (sum(shown), len(cells(layout))) == (130, 130)
    assert f"Page 2 of {pages.pageCount()}" in texts(layout)
    for item in layout.items():
        if isinstance(item, QgsLayoutItem) and item.id():
            assert pages.page(item.page()).sceneBoundingRect().contains(item.sceneBoundingRect())


def test_chosen_column_wraps_and_loses_no_letter(tmp_path):
    link = "plans/" + "0123456789" * 30
    plots = made_up(
        "Plots", ["Point(0 0)", "Point(9 0)"], "&field=link:string(400)", [[link], ["-"]]
    )
    inputs = {"route": road_and_plots()[0], "candidates": plots}
    layout = layout_of(tmp_path, inputs, k=2, columns="link")
    table = layout.itemById("Sites").multiFrame()
    lines = cells(layout)[0][1].split("\n")
    assert "".join(lines) == link
    font = table.contentTextFormat().toQFont()
    assert max(QgsLayoutUtils.textWidthMM(font, line) for line in lines) <= table.columnWidths()[1]


def test_network_has_paths_and_no_strip(tmp_path):
    layout = layout_of(tmp_path, k=3, distance="network")
    assert layout.itemById("Strip diagram") is None
    assert "paths" in [one.name() for one in layout.itemById("Map").layers()]


def test_a_network_is_drawn_beneath_the_candidates(tmp_path):
    streets = made_up(
        "Streets", ["LineString(0 0, 5000 0, 10000 0)", "LineString(5000 0, 5000 900)"]
    )
    inputs = {**road_inputs(), "route": streets}
    layout = layout_of(tmp_path, inputs, k=3, distance="network")
    names = [one.name() for one in layout.itemById("Map").layers()]
    assert names.index("route") > names.index("candidates")


def test_gaps_are_listed(tmp_path):
    inputs = road_inputs(3)
    layout = layout_of(tmp_path, inputs, max_spacing="4 km")
    frames = [one for one in layout.items() if isinstance(one, QgsLayoutFrame)]
    assert {one.id(): len(one.multiFrame().tableContents()) for one in frames} == {
        "Sites": 3,
        "Gaps that stay open": 2,
        "Assumptions": 9,
    }


def test_layout_replaces_none_and_is_whole_in_a_moved_project(tmp_path):
    project = QgsProject.instance()
    before = tmp_path / "before"
    after = tmp_path / "after"
    own = QgsPrintLayout(project)
    own.setName("Site plan")
    project.layoutManager().addLayout(own)
    before.mkdir()
    layout = layout_of(before, k=3)
    held = strip(layout), cells(layout)
    assert project.write(str(before / "project.qgz"))
    project.clear()
    before.rename(after)
    assert project.read(str(after / "project.qgz"))
    assert not project.layoutManager().layoutByName("Site plan").multiFrames()
    layout = project.layoutManager().layoutByName("Site plan (2)")
    assert (strip(layout), cells(layout)) == held
    assert [one.featureCount() for one in layout.itemById("Map").layers()] == [3, 1, 11]


def test_pdf_is_replaced_only_by_a_whole_one(tmp_path, monkeypatch):
    layout = layout_of(tmp_path, k=3)
    path = tmp_path / "board" / "plan.pdf"
    with refusal("folder does not exist"):
        export_pdf(layout, path)
    path.parent.mkdir()
    path.write_bytes(b"earlier")

    def held_by_a_viewer(*_paths):
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", held_by_a_viewer)
        with refusal("no other program holds the file"):
            export_pdf(layout, path)
    assert [one.read_bytes() for one in path.parent.iterdir()] == [b"earlier"]
    export_pdf(layout, path)
    assert [one.read_bytes()[:5] for one in path.parent.iterdir()] == [b"%PDF-"]


def test_pdf_never_takes_the_place_of_data(tmp_path):
    layout = layout_of(tmp_path, k=3)
    with refusal(r"ends in \.pdf"):
        export_pdf(layout, tmp_path / "plan.gpkg")
    base = write(road_and_plots()[0], tmp_path / "base.geojson").rename(tmp_path / "base.pdf")
    add(base)
    with refusal("is an input"):
        export_pdf(layout, base)
