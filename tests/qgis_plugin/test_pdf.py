"""The PDF button: its layouts over time, and what a reader is told."""

import zipfile
from html import unescape

import pytest
from driving import (
    answering,
    fill,
    made_up,
    message,
    reopen,
    right_click,
    road_and_plots,
    run,
    run_sample,
    save,
    settle,
)
from planning import plugin
from qgis.core import QgsLayoutExporter, QgsLayoutItemLabel, QgsLayoutPoint, QgsProject
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor
from qgis.utils import iface


def layouts():
    return QgsProject.instance().layoutManager().printLayouts()


def pdf(dialog, path):
    save(dialog, path, "pdf", replace=True if path.exists() else None)
    settle()
    assert path.read_bytes().startswith(b"%PDF-")


def sites_on_map(layout):
    return [one["name"] for one in layout.itemById("Map").layers()[0].getFeatures()]


def table(layout, name):
    rows = layout.itemById(name).multiFrame().tableContents()
    return [[cell.content() or "" for cell in row] for row in rows]


def add_logo(layout):
    label = QgsLayoutItemLabel(layout)
    label.setId("Logo")
    layout.addLayoutItem(label)


def move_title(layout):
    layout.itemById("Title").attemptMove(QgsLayoutPoint(20, 10))


def zoom_map(layout):
    layout.itemById("Map").setScale(layout.itemById("Map").scale() * 1.01)


@pytest.fixture
def planned(dialog):
    fill(dialog, *road_and_plots(), k=3)
    run(dialog)
    return dialog


@pytest.mark.parametrize(("k", "sites"), [(3, ["p0", "p5", "p10"]), (2, ["p0", "p10"])])
def test_saving_again_leaves_the_layout_whole_and_true(planned, tmp_path, k, sites):
    save(planned, tmp_path / "plan.gpkg")
    pdf(planned, tmp_path / "plan.pdf")
    fill(planned, k=k)
    settle()
    save(planned, tmp_path / "plan.gpkg", replace=True)
    (layout,) = layouts()
    assert sites_on_map(layout) == sites
    assert [row[1] for row in table(layout, "Sites")] == sites


def test_each_pdf_takes_the_place_of_the_last_layout(planned, tmp_path):
    for k in (3, 3, 2):
        fill(planned, k=k)
        settle()
        pdf(planned, tmp_path / "plan.pdf")
    (layout,) = layouts()
    assert (layout.name(), sites_on_map(layout)) == ("Site plan", ["p0", "p10"])
    assert len(QgsProject.instance().layerTreeRoot().findGroups()) == 1


def test_a_look_at_the_layout_and_a_restart_are_no_edits(dialog, tmp_path):
    run_sample(dialog)
    save(dialog, tmp_path / "plan.gpkg")
    pdf(dialog, tmp_path / "plan.pdf")
    iface.openLayoutDesigner(layouts()[0]).close()
    settle()
    reopen(tmp_path / "project.qgs")
    fill(dialog, k=4)
    settle()
    pdf(dialog, tmp_path / "plan.pdf")
    assert [len(sites_on_map(layout)) for layout in layouts()] == [4]


def test_saving_after_the_pdf_moves_the_layout_to_the_saved_layers(planned, tmp_path):
    pdf(planned, tmp_path / "plan.pdf")
    save(planned, tmp_path / "plan.gpkg")
    (layout,) = layouts()
    assert {one.providerType() for one in layout.itemById("Map").layers()[:3]} == {"ogr"}


@pytest.mark.parametrize("change", [add_logo, move_title, zoom_map])
def test_a_layout_that_the_user_has_changed_is_used_and_never_replaced(planned, tmp_path, change):
    pdf(planned, tmp_path / "plan.pdf")
    (own,) = layouts()
    change(own)
    pdf(planned, tmp_path / "plan.pdf")
    assert layouts() == [own]
    assert "It has your changes" in message()
    fill(planned, k=2)
    settle()
    pdf(planned, tmp_path / "plan.pdf")
    assert [sites_on_map(one) for one in layouts()] == [["p0", "p5", "p10"], ["p0", "p10"]]
    assert layouts()[0] is own


def test_a_changed_layout_says_when_its_map_has_a_newer_plan(planned, tmp_path):
    save(planned, tmp_path / "plan.gpkg")
    pdf(planned, tmp_path / "plan.pdf")
    add_logo(layouts()[0])
    save(planned, tmp_path / "plan.gpkg", replace=True)
    assert layouts()[0].itemById("Outdated") is None
    fill(planned, k=2)
    settle()
    save(planned, tmp_path / "plan.gpkg", replace=True)
    (layout,) = layouts()
    assert layout.itemById("Logo") is not None
    assert sites_on_map(layout) == ["p0", "p10"]
    assert "newer plan than the text" in layout.itemById("Outdated").text()
    assert "still describes the earlier plan" in message()
    fill(planned, k=3)
    settle()
    save(planned, tmp_path / "plan.gpkg", replace=True)
    assert layout.itemById("Outdated") is None


@pytest.mark.parametrize("saved_first", [True, False])
def test_a_changed_layout_is_still_used_after_a_run_and_a_restart(dialog, tmp_path, saved_first):
    run_sample(dialog)
    if saved_first:
        save(dialog, tmp_path / "plan.gpkg")
    pdf(dialog, tmp_path / "plan.pdf")
    add_logo(layouts()[0])
    if not saved_first:
        save(dialog, tmp_path / "plan.gpkg")
    reopen(tmp_path / "project.qgs")
    run(dialog)
    pdf(dialog, tmp_path / "plan.pdf")
    assert "It has your changes" in message()
    assert [len(sites_on_map(layout)) for layout in layouts()] == [9]
    assert [one.name() for one in QgsProject.instance().layerTreeRoot().findGroups()] == ["plan"]


def test_a_renamed_scenario_keeps_its_layout(planned, tmp_path):
    pdf(planned, tmp_path / "plan.pdf")
    with answering(lambda window: (window.setTextValue("North"), window.accept())):
        planned.scenarios.entries["rename"].trigger()
    pdf(planned, tmp_path / "plan.pdf")
    assert len(layouts()) == 1


def test_the_export_draws_only_the_sites_itself_and_the_page_looks_the_same(
    planned, tmp_path, monkeypatch
):
    land = made_up("Land", ["Polygon((0 -900, 5000 -900, 5000 900, 0 900, 0 -900))"])
    land.renderer().symbol().setColor(QColor("#00ff00"))
    print_layout = plugin("core.print_layout")
    export_pdf = print_layout.export_pdf
    seen = {}

    def green(layout):
        page = QgsLayoutExporter(layout).renderPageToImage(0, QSize(420, 594))
        pixels = ((x, y) for x in range(page.width()) for y in range(page.height()))
        return {xy for xy in pixels if page.pixelColor(*xy).name() == "#00ff00"}

    def watched(layout, path):
        seen["layers"] = [one.name() for one in layout.itemById("Map").layers()]
        seen["green"] = green(layout)
        export_pdf(layout, path)

    monkeypatch.setattr(print_layout, "export_pdf", watched)
    pdf(planned, tmp_path / "plan.pdf")
    (layout,) = layouts()
    assert seen["layers"] == ["Sites"]
    assert land in layout.itemById("Map").layers()
    as_shapes = green(layout)
    assert len(as_shapes & seen["green"]) > 0.85 * len(as_shapes | seen["green"])


def test_the_legend_lists_only_what_the_map_shows(planned, tmp_path):
    def symbols():
        model = layouts()[0].itemById("Legend").model()
        nodes = (
            one for layer in model.rootGroup().findLayers() for one in model.layerLegendNodes(layer)
        )
        return {node.data(0) for node in nodes}

    pdf(planned, tmp_path / "plan.pdf")
    assert "Candidate" in symbols()
    assert "Left out" not in symbols()
    fill(planned, exclude="p3")
    settle()
    pdf(planned, tmp_path / "plan.pdf")
    assert "Left out" in symbols()


def test_every_rule_and_filter_is_in_the_pdf_the_report_and_the_workbook(dialog, tmp_path):
    road, plots = road_and_plots()
    plots.setSubsetString("name != 'p1'")
    fill(dialog, road, plots, k=3)
    plots.selectByExpression("name != 'p2'")
    dialog.form.layers["candidates"].selected_only.setChecked(True)
    dialog.form.layers["candidates"].set_where("name != 'p8'")
    dialog.form.layers["route"].set_where("length($geometry) > 9")
    run(dialog)
    right_click(503_000, 5_300_020, "Force in p3")
    right_click(510_000, 5_300_020, "Rule out p10")
    right_click(507_000, 5_300_020, "Swap in p7 for p9")
    expected = [
        ["Filter of the route", "length($geometry) > 9"],
        ["Layer filter of the candidates", "name != 'p1'"],
        ["Selection of the candidates", "9 selected features of 10"],
        ["Filter of the candidates", "name != 'p8'"],
        ["Forced in", "p3"],
        ["Ruled out", "p10"],
        ["Swapped", "p9 for p7"],
    ]

    pdf(dialog, tmp_path / "plan.pdf")
    assert [row for row in table(layouts()[0], "Assumptions") if row in expected] == expected
    for name in ("plan.html", "plan.xlsx"):
        save(dialog, tmp_path / name, "export")
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        workbook = unescape(book.read("xl/sharedStrings.xml").decode())
    report = unescape((tmp_path / "plan.html").read_text()).partition("<h2>Assumptions")[2]
    for text in (text for row in expected for text in row):
        assert f">{text}<" in report
        assert f">{text}<" in workbook
