"""A rule follows its place, or says by name that it has lost it."""

import json

import pytest
from driving import (
    add,
    click,
    facts,
    fill,
    listed,
    made_up,
    noted,
    pixel_of,
    right_click,
    road_and_plots,
    run,
    said,
    settle,
    warned,
    write,
)
from qgis.core import QgsGeometry, edit
from qgis.utils import iface


def mark(dialog, layer, kind, expression):
    """Select some candidates, and press the button that gives them this kind of rule."""
    layer.selectByExpression(expression)
    click(dialog.form.rules.buttons[kind])
    settle()


def delete(layer, expression):
    layer.selectByExpression(expression)
    with edit(layer):
        layer.deleteSelectedFeatures()
    settle()


def messages(dialog):
    """Return the plan's warnings and notes as one text."""
    return warned(dialog) + noted(dialog)


@pytest.fixture
def plots(dialog, tmp_path):
    road, made = road_and_plots()
    layer = add(write(made, tmp_path / "plots.shp"))
    fill(dialog, road, layer, k=3)
    run(dialog)
    return layer


def rules(dialog):
    entries = dialog.form.rules.list
    return [entries.item(at).text() for at in range(entries.count())]


def place_of(dialog, row):
    """Return where the candidate in this row is, in the map's CRS."""
    loaded = dialog.live.loaded
    return dialog.overlay.in_map_crs(loaded, loaded.survey.candidates.places.xy)[row]


def at_plot(dialog, row, *titles):
    """Right-click the candidate in this row, and follow these entries of the menu."""
    return right_click(*place_of(dialog, row), *titles)


def test_rules_from_the_selection_are_listed_and_removed(dialog, plots):
    for kind, names, expected in [
        ("required", "'p4'", ["p0", "p4", "p10"]),
        ("excluded", "'p0', 'p10'", ["p1", "p4", "p9"]),
        ("scored", "'p1', 'p2'", ["p1", "p2"]),
    ]:
        mark(dialog, plots, kind, f"name IN ({names})")
        assert listed(dialog) == expected
        assert ("Best plan" if kind == "scored" else "Without what-if rules") in facts(dialog)
    assert rules(dialog)[1:] == ["Force in p4", "Rule out p0", "Rule out p10"]
    for at, expected in ((0, ["p1", "p4", "p9"]), (1, ["p0", "p4", "p9"])):
        dialog.form.rules.list.setCurrentRow(at)
        click(dialog.form.rules.buttons["remove"])
        settle()
        assert listed(dialog) == expected
    click(dialog.form.rules.buttons["clear"])
    settle()
    assert (listed(dialog), rules(dialog)) == (["p0", "p5", "p10"], [])


def test_a_right_click_forces_in_rules_out_and_takes_back(dialog, plots):
    at_plot(dialog, 3, "Force in p3")
    at_plot(dialog, 10, "Rule out p10")
    assert listed(dialog) == ["p0", "p3", "p9"]
    assert rules(dialog) == ["Force in p3", "Rule out p10"]
    assert ("×", "p10") in [(one.number, one.name) for one in dialog.overlay.marks.shown]
    at_plot(dialog, 3, "Remove the rule")
    assert rules(dialog) == ["Rule out p10"]
    corner = iface.mapCanvas().extent()
    assert len(right_click(corner.center().x(), corner.yMaximum() - corner.height() / 20)) == 1


def test_a_parcel_is_picked_anywhere_inside(dialog):
    parcels = [
        f"Polygon(({x} 9, {x + 2000} 9, {x + 2000} 2000, {x} 2000, {x} 9))" for x in (0, 3000, 7000)
    ]
    fill(dialog, road_and_plots()[0], made_up("Parcels", parcels), k=2)
    run(dialog)
    assert "Force in row 2" in right_click(503_200, 5_300_300)


def test_a_swap_leaves_the_other_sites_where_they_are(dialog, plots):
    at_plot(dialog, 1, "Rule out p1")
    offered = at_plot(dialog, 0, "Swap p0 for")
    assert offered[0] == "p2 (2 km away, spread 3 km)"
    at_plot(dialog, 0, "Swap p0 for", "p2")
    assert listed(dialog) == ["p2", "p5", "p10"]  # chosen afresh, p6 would be in the middle
    at_plot(dialog, 9, "Swap in p9 for p10")
    assert listed(dialog) == ["p2", "p5", "p9"]
    assert rules(dialog) == ["Swap p0 for p2", "Swap p10 for p9", "Rule out p1"]
    at_plot(dialog, 0, "Rule out p0")
    assert rules(dialog) == ["Swap p10 for p9", "Rule out p1", "Rule out p0"]
    fill(dialog, exclude="p10")
    settle()
    assert "The swap of “p10” for “p9” does not fit" in warned(dialog)


def test_the_rows_of_a_table_appear_on_the_map_and_can_be_picked(dialog, tmp_path):
    path = tmp_path / "towns.csv"
    path.write_text("name,lat,lon\nUlm,48.4,10\nB&Q,47,14.3\nNowhere,,\nGalati,45.4,28")
    fill(dialog, add("data/sample/danube.geojson"), add(path), k=2)
    run(dialog)
    image = iface.mapCanvas().grab().toImage()
    assert image.pixelColor(pixel_of(*place_of(dialog, 1))).name() == "#7d8a94"
    at_plot(dialog, 1, "Force in B&&Q")
    assert listed(dialog) == ["B&Q", "Galati"]


@pytest.mark.parametrize(
    ("kind", "names", "expected"),
    [
        ("required", "'p3'", ["p0", "p3", "p10"]),
        ("excluded", "'p4', 'p5', 'p6', 'p7'", ["p0", "p3", "p10"]),
        ("scored", "'p2', 'p3'", ["p2", "p3"]),
    ],
)
def test_rules_survive_the_renumbering_of_a_shapefile(dialog, plots, kind, names, expected):
    mark(dialog, plots, kind, f"name IN ({names})")
    delete(plots, "name = 'p1'")
    assert listed(dialog) == expected
    assert "what-if" not in messages(dialog)


def test_a_lost_place_is_named(dialog, plots):
    mark(dialog, plots, "required", "name = 'p3'")
    delete(plots, "name = 'p3'")
    assert listed(dialog) == ["p0", "p5", "p10"]
    assert "the what-if rule for “p3”" in warned(dialog)
    mark(dialog, plots, "scored", "name IN ('p1', 'p2')")
    delete(plots, "name = 'p1'")
    assert "“p1”" in said(dialog)


def test_a_rule_follows_a_move_or_a_new_name_and_can_be_reversed(dialog, plots):
    mark(dialog, plots, "required", "name = 'p3'")
    with edit(plots):
        plots.changeAttributeValue(3, 0, "mill")
    settle()
    assert "mill" in listed(dialog)
    assert "new name: “p3”" in messages(dialog)
    mark(dialog, plots, "required", "name = 'mill'")
    with edit(plots):
        plots.changeGeometry(3, QgsGeometry.fromWkt("Point(502500 5300000)"))
    settle()
    assert "mill" in listed(dialog)
    assert "new position: “mill”" in messages(dialog)
    mark(dialog, plots, "excluded", "name = 'mill'")
    assert listed(dialog) == ["p0", "p5", "p10"]


@pytest.mark.parametrize(
    ("x", "row"), [(4000, ["mall", 2]), (4000, ["kiosk", 1]), (3000, ["mall", 1])]
)
def test_a_rule_never_passes_to_a_lookalike(dialog, tmp_path, x, row):
    shapes = [f"Point({at} 20)" for at in (4000, x, 0, 5000, 10_000)]
    rows = [["mall", 1], row, ["a", 0], ["b", 0], ["c", 0]]
    made = made_up("Units", shapes, "&field=name:string&field=floor:integer", rows)
    layer = add(write(made, tmp_path / "units.shp"))
    fill(dialog, road_and_plots()[0], layer, k=3)
    run(dialog)
    mark(dialog, layer, "required", "$id = 0")
    assert listed(dialog) == ["a", "mall", "c"]
    delete(layer, "$id = 0")
    assert listed(dialog) == ["a", "b", "c"]
    assert "“mall”" in messages(dialog)


def test_stored_rules_find_their_place_in_a_reordered_table(dialog, tmp_path):
    rows = ["Ulm,48.4,10", "Linz,48.3,14.3", "Vienna,48.2,16.4", "Galati,45.4,28"]
    layers = []
    for name, ordered in {"first": rows, "second": rows[::-1]}.items():
        (tmp_path / f"{name}.csv").write_text("\n".join(["name,lat,lon", *ordered]))
        layers.append(add(tmp_path / f"{name}.csv"))
    fill(dialog, add("data/sample/danube.geojson"), layers[0], k=2)
    mark(dialog, layers[0], "required", "name = 'Linz'")
    marks = dialog.form.marks
    fill(dialog, candidates=layers[1])
    dialog.form.marks = marks.from_stored(json.loads(json.dumps(marks.stored())))
    assert dialog.form.marks == marks
    run(dialog)
    assert listed(dialog) == ["Linz", "Galati"]
