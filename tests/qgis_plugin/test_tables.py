"""Plain tables are read as the library reads them, and any layer can be filtered."""

import pytest
from driving import add, road_and_plots
from qgis.core import QgsExpressionContextUtils
from site_dispersion.core.snapshot import InputError, Monitor, Snapshot


def filtered(layer, where):
    snapshot = Snapshot.of(layer, selected_only=False, where=where)
    snapshot.read(Monitor())
    return snapshot


def test_a_filter_sees_the_layer_s_variables():
    plots = road_and_plots()[1]
    QgsExpressionContextUtils.setLayerVariable(plots, "lease", "p3")
    assert filtered(plots, "name = @lease OR $x > 509500").values("name") == ["p3", "p10"]


def test_a_filter_on_a_table_under_a_title(tmp_path):
    (tmp_path / "t.csv").write_text("Sites,,\nname,lat,lon\na,48,11\nb,48,12\nc,tbd,13\n")
    snapshot = filtered(add(tmp_path / "t.csv"), "name <> 'a'")
    assert (snapshot.values("name"), snapshot.reasons) == (["b", "c"], {1: "cannot read 'tbd'"})


@pytest.mark.parametrize(
    ("where", "words"),
    [("name =", "cannot use"), ("nam = 'p1'", "no such attribute"), ("name = 'x'", "No row")],
)
def test_a_filter_that_gives_nothing_says_why(where, words):
    with pytest.raises(InputError, match=words):
        filtered(road_and_plots()[1], where)
