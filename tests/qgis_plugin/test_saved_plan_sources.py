"""A saved plan reads the files beside it, or else its own copies."""

import shutil
import zipfile
from pathlib import Path

import pytest
from driving import add, fill, listed, made_up, message, open_saved, query, run, save, write
from qgis.core import QgsProject, QgsVectorLayer, QgsVectorLayerJoinInfo
from qgis.PyQt.QtCore import QUrl
from qgis.utils import iface

TOWNS = "name,lat,lon\nUlm,48.4,10\nLinz,48.3,14.3\nGalati,45.4,28\n"


def source_of(dialog):
    return dialog.form.layers["candidates"].layer.source()


def as_delimited_text(path):
    address = QUrl.fromLocalFile(str(path)).toEncoded().data().decode()
    layer = QgsVectorLayer(f"{address}?xField=lon&yField=lat&crs=EPSG:4326", "T", "delimitedtext")
    return QgsProject.instance().addMapLayer(layer)


def from_a_zip(path):
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
        archive.write(path, path.name)
    return add(f"/vsizip/{path.with_suffix('.zip')}/{path.name}")


@pytest.mark.parametrize("opened", [add, as_delimited_text, from_a_zip])
@pytest.mark.parametrize("old_project_is_open", [False, True])
def test_a_copied_folder_reads_its_own_files(dialog, tmp_path, opened, old_project_is_open):
    first = tmp_path / "first"
    (first / "data & more").mkdir(parents=True)
    (first / "data & more" / "towns.csv").write_text(TOWNS)
    river = add(shutil.copy("data/sample/danube.geojson", first))
    fill(dialog, river, opened(first / "data & more" / "towns.csv"), k=2)
    run(dialog)
    save(dialog, first / "plan.gpkg")
    assert str(tmp_path) not in query(first / "plan.gpkg", "SELECT parameters FROM summary")[0][0]

    second = shutil.copytree(first, tmp_path / "second")
    if not old_project_is_open:
        iface.newProject(False)
    open_saved(dialog, second / "plan.gpkg")
    assert str(second) in source_of(dialog)
    assert listed(dialog) == ["Ulm", "Galati"]


def test_a_plan_with_absolute_paths_says_which_files_it_reads(dialog, tmp_path):
    folder = shutil.copytree(Path("data/released/dbe35b9"), tmp_path / "copy")
    open_saved(dialog, folder / "board.gpkg")
    assert source_of(dialog).startswith(str(folder / "inputs.gpkg"))
    assert f"“Plots” is read from {folder / 'inputs.gpkg'}" in message()
    assert listed(dialog) == ["p0", "p4", "p9", "p20"]


def test_a_plan_whose_value_was_joined_opens_from_its_own_copy(dialog, tmp_path):
    names = [[f"p{at}"] for at in range(5)]
    shapes = [f"Point({2000 * at} 20)" for at in range(5)]
    plots = add(write(made_up("P", shapes, "&field=name:string", names), tmp_path / "plots.gpkg"))
    road = add(write(made_up("R", ["LineString(0 0, 8000 0)"]), tmp_path / "road.gpkg"))
    (tmp_path / "sales.csv").write_text("name,sum\np0,1\np1,9\np2,1\np3,9\np4,1\n")
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(add(tmp_path / "sales.csv", "sales"))
    join.setJoinFieldName("name")
    join.setTargetFieldName("name")
    assert plots.addJoin(join)
    fill(dialog, road, plots, k=2, value="sales_sum", min_cost="1 km")
    run(dialog)
    assert listed(dialog) == ["p1", "p3"]
    save(dialog, tmp_path / "plan.gpkg")

    iface.newProject(False)
    open_saved(dialog, tmp_path / "plan.gpkg")
    assert listed(dialog) == ["p1", "p3"]
    assert "The copy in the file is used" in message()
