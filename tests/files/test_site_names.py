"""Which column names the sites."""

import pytest

import dispersion_gis as dg

from ..made_up import along, road

GOOD = ["North", "Middle", "South"]


def report(tmp_path, frame, **options):
    dg.select_sites(road(), frame, 2, **options).to_file(tmp_path / "plan.html")
    return (tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.parametrize(
    "columns",
    [
        {"dataset_id": ["zz"] * 3, "nom_station": GOOD},
        {"id": ["zz1", "zz2", "zz3"], "nom_station": GOOD},
        {"ref": ["zz1", "zz2", "zz3"], "FacilityName": GOOD},
        {"name": ["zz"] * 3, "address": GOOD},
        {"name": ["zz", None, "zz"], "id": GOOD},
        {"name": [None, " ", ""], "town": GOOD},
        {"operator_name": ["zz1", "zz1", "zz2"], "charger_name": GOOD},
    ],
)
def test_the_name_tells_the_sites_apart(tmp_path, columns):
    page = report(tmp_path, along([0, 4000, 9000], **columns))
    assert ">North</td>" in page
    assert ">zz" not in page


def test_a_constant_column_is_used_only_on_request(tmp_path):
    frame = along([0, 4000, 9000], name=["zz"] * 3)
    assert ">zz</td>" not in report(tmp_path, frame)
    (tmp_path / "plan.html").unlink()
    assert ">zz</td>" in report(tmp_path, frame, name_field="name")


def test_a_single_existing_site_keeps_its_name(tmp_path):
    page = report(tmp_path, along([0, 4000, 9000]), existing=along([6000], name=["Depot"]))
    assert ">Depot</td>" in page


def test_a_rule_finds_a_label_in_a_column_that_does_not_name_the_sites():
    frame = along([0, 4000, 9000], town=GOOD, nom_station=["a", "b", "c"])
    for label in ("Middle", "b"):
        assert "Middle" in dg.select_sites(road(), frame, 2, require=[label]).sites.town.tolist()
