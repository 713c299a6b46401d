"""What users made with each release keeps working.

The files in ``tests/released`` were written by those releases in QGIS 3.22. Never remake them.
"""

import json
import shutil
from pathlib import Path

import processing
import pytest
from driving import add, choose, fill, listed, open_dialog, query, run, said, settle
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.utils import iface

RELEASED = Path("data/released").resolve()
FIRST = "a2fe673"
SECOND = "dbe35b9"
MODELS = {FIRST: "catchments.model3", SECOND: "towns.model3"}
SAMPLE = {"route": "data/sample/danube.geojson", "candidates": "data/sample/towns.csv"}


def released(name, release=FIRST):
    return json.loads((RELEASED / release / name).read_text(encoding="utf-8"))


def model_in(path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    return model


def interface(algorithm):
    """Return the algorithm's parameters and outputs, in the form of processing.json."""
    parameters = {
        one.name(): {
            "type": one.type(),
            "default": one.defaultValue(),
            "optional": bool(one.flags() & one.Flag.FlagOptional),
            "choices": one.options() if one.type() == "enum" else [],
        }
        for one in algorithm.parameterDefinitions()
    }
    outputs = {one.name(): one.type() for one in algorithm.outputDefinitions()}
    return {"parameters": parameters, "outputs": outputs}


@pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in MODELS for name in released("processing.json", release)],
)
def test_the_algorithms_keep_their_parameters_and_outputs(release, name):
    then = released("processing.json", release)[name]
    now = interface(QgsApplication.processingRegistry().algorithmById(name))
    assert then["outputs"].items() <= now["outputs"].items()
    for key, old in then["parameters"].items():
        new = now["parameters"].pop(key)
        assert (new["type"], new["default"]) == (old["type"], old["default"]), key
        if old["optional"]:
            assert new["optional"], key
        assert new["choices"][: len(old["choices"])] == old["choices"], key
    for key, added in now["parameters"].items():
        assert added["optional"], f"old models do not give {key}"


def test_the_dialog_s_settings_load_whole():
    state = released("dialog_settings.json")
    for role, source in SAMPLE.items():  # a layer's id cannot be chosen, so the settings take ours
        layer = QgsProject.instance().addMapLayer(QgsVectorLayer(source, role))
        state["layers"][role] = layer.id()
    QgsSettings().setValue("site_dispersion/dialog", json.dumps(state))
    dialog = open_dialog()
    loaded = {name: dialog.form.editors[name].stored() for name in state["options"]}
    assert json.loads(json.dumps(loaded)) == state["options"]
    run(dialog)
    assert listed(dialog) == released("sites.json")["dialog"]
    assert json.loads(QgsSettings().value("site_dispersion/dialog")) == state


def test_the_dialog_s_settings_enter_another_project_only_when_asked():
    state = released("dialog_settings.json")
    QgsSettings().setValue("site_dispersion/dialog", json.dumps(state))
    dialog = open_dialog()
    assert dialog.form.scenario().settings == {"k": 5}
    dialog.scenarios.entries["earlier"].trigger()
    fill(dialog, *(add(source) for source in SAMPLE.values()))
    run(dialog)
    assert listed(dialog) == released("sites.json")["dialog"]


def test_a_geopackage_of_format_1_opens_with_what_it_holds(dialog):
    path = RELEASED / FIRST / "plan.gpkg"
    before = query(path, "SELECT name, required FROM sites")
    dialog.scenarios.open_file(path)
    settle()
    assert listed(dialog) == [name for name, _ in before]
    assert list(dialog.form.marks.rules().values()) == ["Force in at 3000"]
    assert "3 new sites, at least 3 km from any other site" in said(dialog)
    assert dialog.form.options().sweep == (2, 3)
    assert dialog.live.loaded.layers["existing"].fields.names() == ["fid", "name"]


def test_a_project_of_the_second_release_opens_with_each_scenario_s_plan(dialog, tmp_path):
    folder = shutil.copytree(RELEASED / SECOND, tmp_path / "plans")
    iface.addProject(str(folder / "project.qgs"))
    settle()
    for name in ("Scenario 1", "Scenario 1 (2)"):
        choose(dialog.scenarios.combo, name)
        assert listed(dialog) == released("sites.json", SECOND)[name]
        assert "not the sites that were stored" not in said(dialog)
        assert dialog.form.layers["candidates"].where == "name != 'p17'"
    rules = list(dialog.form.marks.rules().values())
    assert rules == ["Swap p7 for p10", "Force in p0", "Rule out p6"]


def test_a_saved_plan_of_the_second_release_opens(dialog, tmp_path):
    dialog.scenarios.open_file(Path(shutil.copy(RELEASED / SECOND / "board.gpkg", tmp_path)))
    settle()
    assert listed(dialog) == released("sites.json", SECOND)["Scenario 1"]
    assert list(dialog.form.marks.rules().values()) == ["Force in p0", "Rule out p6"]
    assert dialog.form.options().value == "sales * 2"


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/*.model3")), ids=lambda path: path.name)
def test_a_model_is_valid(path):
    model = model_in(path)
    if path.name == "catchments.model3":
        # Its buffer step leaves out parameters of QGIS's own, so it was never valid.
        steps = model.childAlgorithms().items()
        (buffer,) = (name for name, step in steps if step.algorithmId() == "native:buffer")
        assert model.removeChildAlgorithm(buffer)
    assert model.validate() == (True, [])


@pytest.mark.parametrize("release", MODELS)
def test_a_model_gives_the_same_sites(release):
    model = model_in(RELEASED / release / MODELS[release])
    outputs = {one.name(): "TEMPORARY_OUTPUT" for one in model.destinationParameterDefinitions()}
    results = processing.run(model, {**SAMPLE, **outputs})
    layers = {key.split(":")[-1]: results[key] for key in outputs}
    expected = released("sites.json", release)["model"]
    for name in set(layers) - {"comparison"}:
        assert [one["name"] for one in layers[name].getFeatures()] == expected["sites"]
    objectives = [row["objective_m"] for row in layers["comparison"].getFeatures()]
    assert objectives == pytest.approx(expected["objectives"])
