"""Neither the wheel nor a change of layer loses a setting."""

import pytest
from driving import add, click, fill, listed, made_up, message, right_click, run, said, settle
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QApplication, QComboBox, QSlider

FIELDS = "&field=name:string&field=sales:integer&field=zone:string"


def edition(name, numbers=range(11)):
    """Add a layer of plots, one at each of these kilometres."""
    shapes = [f"Point({1000 * at} 20)" for at in numbers]
    return made_up(name, shapes, FIELDS, [[f"p{at}", at * 7 % 11, "A"] for at in numbers])


def turn_wheel(widget, notches=-1):
    middle = QPointF(widget.rect().center())
    event = QWheelEvent(
        middle,
        QPointF(widget.mapToGlobal(middle.toPoint())),
        QPoint(),
        QPoint(0, 120 * notches),
        Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(widget, event)


@pytest.fixture
def plots(dialog):
    """Run a scenario with a value, a filter, a selection, a column and rules. Return its plots."""
    layer = edition("Plots")
    fill(dialog, made_up("Road", ["LineString(0 0, 10000 0)"]), layer, k=3)
    fill(dialog, value="sales * 2", columns=["zone"], exclude_where="sales = 10")
    row = dialog.form.layers["candidates"]
    row.set_where("zone = 'A' AND name != 'p9'")
    layer.selectByExpression("name != 'p6'")
    row.selected_only.setChecked(True)
    run(dialog)
    right_click(500_000, 5_300_020, "Force in p0")
    assert listed(dialog) == ["p0", "p4", "p10"]
    return layer


def test_no_box_or_slider_takes_the_wheel_without_the_focus(dialog, plots):
    edition("Plots, old")
    edition("Plots 2027")
    click(dialog.scenarios.duplicate)
    settle()
    before = dialog.form.scenario(), dialog.scenarios.combo.currentText()
    widgets = dialog.findChildren((QComboBox, QAbstractSpinBox, QSlider))
    assert dialog.form.layers["candidates"].combo in widgets
    for widget in widgets:
        assert widget.focusPolicy() != Qt.FocusPolicy.WheelFocus
        for notches in (-1, 1):
            widget.clearFocus()
            turn_wheel(widget, notches)
            assert (dialog.form.scenario(), dialog.scenarios.combo.currentText()) == before


def test_a_box_with_the_focus_takes_the_wheel(dialog, plots, monkeypatch):
    spin = dialog.form.editors["k"].spin
    monkeypatch.setattr(spin, "hasFocus", lambda: True)  # no window manager gives the focus here
    turn_wheel(spin, 1)
    assert dialog.form.options().k == 4


@pytest.mark.parametrize("old_one_is_removed", [False, True])
def test_a_newer_edition_keeps_every_setting(dialog, plots, old_one_is_removed):
    before = dialog.form.scenario()
    newer = edition("Plots 2027", range(10, -1, -1))
    if old_one_is_removed:
        QgsProject.instance().removeMapLayer(plots)
    fill(dialog, candidates=newer)
    run(dialog)
    after = dialog.form.scenario()
    assert (after.settings, after.marks) == (before.settings, before.marks)
    assert after.inputs["candidates"].where == "zone = 'A' AND name != 'p9'"
    selected = {feature["name"] for feature in newer.selectedFeatures()}
    assert selected == {f"p{at}" for at in range(11) if at != 6}
    assert listed(dialog) == ["p0", "p4", "p10"]
    assert message() == ""


def test_what_does_not_fit_is_named_and_comes_back(dialog, plots):
    before = dialog.form.scenario()
    shapes = [f"Point({1000 * at} 20)" for at in range(1, 11)]
    rows = [[f"p{at}", at * 7 % 11] for at in range(1, 11)]
    fields = "&field=name:string&field=sales:integer"
    fill(dialog, candidates=made_up("No zones", shapes, fields, rows))
    assert "Filter (zone = 'A' AND name != 'p9'); Columns in the report (zone)." in message()
    assert "Value" not in message()
    run(dialog)
    assert dialog.form.options().value == "sales * 2"
    assert "the what-if rule for “p0”" in said(dialog)
    assert "1 of the 10 features that were selected (“p0”)" in said(dialog)

    fill(dialog, candidates=plots)
    run(dialog)
    assert dialog.form.scenario().settings == before.settings
    assert listed(dialog) == ["p0", "p4", "p10"]


def test_a_sheet_s_true_header_counts_as_its_attributes(dialog, tmp_path):
    rows = ["name;lat;lon;sales", "Ulm;48.4;10;5", "Linz;48.3;14.3;7", "Galati;45.4;28;1"]
    (tmp_path / "old.csv").write_text("\n".join(rows))
    (tmp_path / "new.csv").write_text("\n".join(["Our towns", *rows]))
    fill(dialog, add("data/sample/danube.geojson"), add(tmp_path / "old.csv"), k=2, value="sales")
    fill(dialog, candidates=add(tmp_path / "new.csv"))
    assert dialog.form.options().value == "sales"


def test_a_start_stays_on_a_newer_route_and_not_on_a_distant_one(dialog, plots):
    fill(dialog, start="9.13,47.85")
    fill(dialog, made_up("Road 2027", ["LineString(0 0, 12000 0)"]))
    assert dialog.form.options().start == (9.13, 47.85)
    fill(dialog, made_up("Elsewhere", ["LineString(200000 0, 212000 0)"]))
    assert dialog.form.options().start is None
    assert "Start (9.13,47.85)" in message()
