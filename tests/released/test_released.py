"""Programs written against any release keep working, and its GeoPackages keep opening."""

import json
import shutil
from pathlib import Path

import geopandas as gpd
import pytest
from geopandas.testing import assert_geodataframe_equal
from packaging.version import Version

import dispersion_gis as dg

from . import interface
from .interface import PLOTS, ROAD, STORES

HERE = Path(__file__).parent
RECORDS = {
    path.parent.name: json.loads(path.read_text("utf-8"))
    for path in sorted(HERE.glob("*/interface.json"))
}
NO_DEFAULT = {"None", "Sentinel.UNSET"}  # as older and newer versions of Click write it
PARTS = [(release, part) for release, record in RECORDS.items() for part in record]


def breaks(old, new, where=""):
    """What is gone or changed. Additions are free, unless they shift or demand an argument."""
    if isinstance(old, list):
        return [f"{where}: {name}" for name in broken_arguments(old, new)]
    if not isinstance(old, dict):
        return [] if old == new else [f"{where}: {old} became {new}"]
    gone = [f"{where}/{key} is gone" for key in old if key not in new]
    return gone + [
        one for key in old if key in new for one in breaks(old[key], new[key], f"{where}/{key}")
    ]


def broken_arguments(old, new):
    now = {name: (at, kind, default) for at, (name, kind, default) in enumerate(new)}
    for at, (name, kind, default) in enumerate(old):
        place, new_kind, new_default = now.pop(name, (None, None, None))
        moved = kind.startswith("POSITIONAL") and place != at
        narrowed = new_kind not in (kind, "POSITIONAL_OR_KEYWORD")
        is_same_default = default in (None, new_default) or {default, new_default} <= NO_DEFAULT
        if moved or narrowed or not is_same_default:
            yield name
    yield from (
        name for name, (_, kind, default) in now.items() if not default and "VAR" not in kind
    )


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return interface.describe(tmp_path_factory.mktemp("today"))


@pytest.fixture(params=RECORDS)
def release(request):
    return request.param


@pytest.fixture
def old_file(release, tmp_path):
    return shutil.copyfile(HERE / release / "plan.gpkg", tmp_path / "plan.gpkg")


@pytest.mark.parametrize(("name", "part"), PARTS)
def test_all_that_was_public_still_is(today, name, part):
    assert breaks(RECORDS[name][part], today[part]) == []


def test_the_version_is_above_that_of_every_release(old_file):
    then = gpd.read_file(old_file, layer="summary").package_version[0]
    assert Version(dg.__version__) > Version(then)


@pytest.mark.parametrize("kind", ["demand", "gaps"])
def test_the_layers_of_the_second_release_read_whole(kind, tmp_path):
    path = shutil.copyfile(HERE / "dbe35b9" / f"{kind}.gpkg", tmp_path / "plan.gpkg")
    for layer, fields in RECORDS["dbe35b9"][f"layers with {kind}"].items():
        assert set(fields) - {"fid", "geom", "id"} <= set(gpd.read_file(path, layer=layer).columns)


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, d=0, *, e=0, c=2: 0, []),
        (lambda a, d=0, b=1, *, c=2: 0, ["b"]),
        (lambda a, *, b=1, c=2: 0, ["b"]),
        (lambda a, b=1, *, c=3: 0, ["c"]),
        (lambda a, b=1: 0, ["c"]),
        (lambda a, b=1, *, c=2, d: 0, ["d"]),
    ],
)
def test_the_comparison_tells_an_addition_from_a_break(changed, broken):
    old = interface.arguments(lambda a, b=1, *, c=2: 0)
    assert list(broken_arguments(old, interface.arguments(changed))) == broken


def test_the_old_geopackage_reads_whole_and_serves_as_input(release, old_file):
    for layer, fields in RECORDS[release]["layers"].items():
        frame = gpd.read_file(old_file, layer=layer)
        assert len(frame)
        assert set(fields) - {"fid", "geom", "id"} <= set(frame.columns)
    names = {"route_layer": "route", "layer": "plots", "existing_layer": "stores"}
    scored = dg.evaluate(old_file, old_file, old_file, existing=old_file, **names)
    stored = gpd.read_file(old_file, layer="sites")
    assert scored.sites.cost_m.tolist() == pytest.approx(stored.cost_m.tolist())


def test_a_new_plan_replaces_the_old_one_and_keeps_the_other_layers(old_file):
    plan = dg.select_sites(ROAD, PLOTS, 2)
    with pytest.raises(dg.OutputError, match="earlier result"):
        plan.to_file(old_file)
    plan.to_file(old_file, overwrite=True)
    assert gpd.read_file(old_file, layer="sites").name.tolist() == ["at 0", "at 10000"]
    assert not {"existing", "sweep"} & set(gpd.list_layers(old_file).name)
    assert len(gpd.read_file(old_file, layer="located")) == len(PLOTS)
    for name, frame in {"road": ROAD, "plots": PLOTS, "stores": STORES}.items():
        assert_geodataframe_equal(gpd.read_file(old_file, layer=name), frame, check_dtype=False)
