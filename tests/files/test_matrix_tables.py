"""A matrix is read as each routing tool writes it, and its ids are matched by the data."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import dispersion_gis as dg

from ..made_up import needing_action, says
from ..matrices import Town

TOWN = Town(8)
LONG = TOWN.long()
SQUARE = TOWN.square.loc[TOWN.ids[::-1], TOWN.ids]
SECONDS = TOWN.widest(3)
FROM = LONG.from_id
TO = LONG.to_id
MINUTES = LONG.minutes
KM = MINUTES / 2
METRES = SECONDS / 60 / 2 * 1000


def select(matrix, unit=None, candidates=TOWN.candidates, **options):
    return dg.select_sites(None, candidates, 3, matrix=matrix, matrix_unit=unit, **options)


def number_of(ids):
    """Return the row numbers, from 1, of ids such as C0."""
    return ids.str[1:].astype(int) + 1


QNEAT = {
    "origin_id": FROM,
    "destination_id": TO,
    "entry_cost": 1.0,
    "network_cost": MINUTES * 60 - 3,
    "exit_cost": 2.0,
    "total_cost": MINUTES * 60,
}
ORS = {"FROM_ID": FROM, "TO_ID": TO, "DURATION_H": MINUTES / 60, "DIST_KM": KM}
ARCGIS = {"ObjectID": LONG.index + 1, "DestinationRank": 1, "Shape_Length": 0.1}
ARCGIS_NAMES = {**ARCGIS, "Name": FROM + " - " + TO, "OriginID": 99, "DestinationID": 98}
ARCGIS_OIDS = {**ARCGIS, "OriginOID": number_of(FROM), "DestinationOID": number_of(TO)}
TOOLS = {
    "QNEAT3": (QNEAT, "s", SECONDS),
    "ORS time": (ORS, "h", SECONDS),
    "ORS length": (ORS, "km", METRES),
    "r5py": ({"from_id": FROM, "to_id": TO, "travel_time": MINUTES}, "min", SECONDS),
    "ArcGIS names": ({**ARCGIS_NAMES, "Total_TravelTime": MINUTES}, "min", SECONDS),
    "ArcGIS numbers": ({**ARCGIS_OIDS, "Total_Kilometers": KM}, None, METRES),
    "ArcGIS both": ({**ARCGIS_OIDS, "Total_Minutes": MINUTES, "Total_Length": KM}, "km", METRES),
    "ArcGIS service": (
        {**ARCGIS_NAMES, "Total_TravelTime": MINUTES, "Total_TimeAt1KPH": KM * 60},
        "min",
        SECONDS,
    ),
    "ArcGIS shapefile": (
        {"Name": FROM + " - " + TO, "OriginID": 99, "Destinatio": 98, "Total_Minu": MINUTES},
        "min",
        SECONDS,
    ),
    "QGIS": ({"InputID": FROM, "TargetID": TO, "Distance": KM * 1000}, "m", METRES),
    "other titles": ({"von": FROM, "nach": TO, "Fahrzeit": MINUTES}, "min", SECONDS),
}


@pytest.mark.parametrize("tool", TOOLS)
def test_the_tables_of_routing_tools(tool, tmp_path):
    columns, unit, expected = TOOLS[tool]
    pd.DataFrame(columns).to_csv(tmp_path / "od.csv", index=False)
    plan = select(tmp_path / "od.csv", unit)
    assert plan.objective == pytest.approx(expected)
    assert not needing_action(plan)


def test_an_accent_may_be_a_character_of_its_own():
    candidates = TOWN.candidates.replace({"id": {"C0": "M\u00fchle"}})
    plan = select(LONG.replace("C0", "Mu\u0308hle"), candidates=candidates)
    assert not needing_action(plan)


def with_caption(table, path):
    path.write_text("Drive times\n\n" + table.to_csv(sep="\t", index=False), "utf-16")


WRITERS = {
    "plain.csv": lambda table, path: table.to_csv(path, index=False),
    "german.csv": lambda table, path: table.to_csv(path, index=False, sep=";", decimal=","),
    "caption.txt": with_caption,
    "od.xlsx": lambda table, path: table.to_excel(path, index=False),
    "od.parquet": lambda table, path: table.to_parquet(path),
    "od.gpkg": pyogrio.write_dataframe,
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("table", [LONG, SQUARE.reset_index(names="ID")], ids=["long", "square"])
def test_file_formats(name, table, tmp_path):
    WRITERS[name](table, tmp_path / name)
    assert select(tmp_path / name, "min").objective == pytest.approx(SECONDS)


def test_a_layer_of_lines_beside_other_layers(tmp_path):
    line = shapely.LineString([(0, 0), (1, 1)])
    lines = gpd.GeoDataFrame(QNEAT, geometry=[line] * len(LONG), crs=4326)
    lines.to_file(tmp_path / "all.gpkg", layer="od")
    TOWN.candidates.to_file(tmp_path / "all.gpkg", layer="sites")
    for matrix in (lines, tmp_path / "all.gpkg"):
        assert select(matrix, "s").objective == pytest.approx(SECONDS)


def test_frames_with_their_ids_in_the_index(tmp_path):
    SQUARE.to_parquet(tmp_path / "od.parquet")
    pivoted = LONG.pivot(index="from_id", columns="to_id", values="minutes")
    for matrix in (SQUARE, pivoted, LONG.set_index(["from_id", "to_id"]), tmp_path / "od.parquet"):
        assert select(matrix, "min").objective == pytest.approx(SECONDS)
    indexed = TOWN.candidates.set_index("id")
    assert select(LONG, candidates=indexed).objective == pytest.approx(SECONDS)
    unlabelled = pd.DataFrame(TOWN.square.loc[TOWN.ids, TOWN.ids].to_numpy())
    assert select(unlabelled, "min").objective == pytest.approx(SECONDS)


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}])
def test_a_square_file_whose_ids_are_numbers(style, tmp_path):
    SQUARE.rename(index=lambda one: one[1:], columns=lambda one: one[1:]).to_csv(
        tmp_path / "od.csv", **style
    )
    plan = select(tmp_path / "od.csv", "min")
    assert plan.objective == pytest.approx(SECONDS)
    assert says(plan.warnings, "matched to the row numbers from 0 of the candidates")


@pytest.mark.parametrize(
    ("in_layer", "in_matrix"),
    [("00{}", "{}"), ("{}", "{}.0"), ("0607504{}.10", "607504{}.1"), ("1.{}0", "1.{}0")],
)
def test_one_number_in_two_spellings(in_layer, in_matrix):
    layer = TOWN.candidates.assign(id=(number_of(TOWN.candidates.id) + 20).map(in_layer.format))
    ids = {
        name: (number_of(LONG[name]) + 20).map(in_matrix.format) for name in ("from_id", "to_id")
    }
    assert select(LONG.assign(**ids), candidates=layer).objective == pytest.approx(SECONDS)


def test_two_attributes_that_fit_need_id_field():
    layer = TOWN.candidates.assign(other=TOWN.ids[::-1])
    with pytest.raises(dg.InputError, match=r"fit both 'id' and 'other'.*Set id_field"):
        select(LONG, candidates=layer)
    assert select(LONG, candidates=layer, id_field="id").objective == pytest.approx(SECONDS)
    wrong = select(LONG, candidates=layer, id_field="other")
    assert says(needing_action(wrong), "no nearer in the matrix")


def test_an_attribute_is_preferred_to_the_row_numbers():
    layer = TOWN.candidates.assign(id=number_of(TOWN.candidates.id))[::-1].reset_index(drop=True)
    plan = select(LONG.assign(from_id=number_of(FROM), to_id=number_of(TO)), candidates=layer)
    assert TOWN.spread([f"C{one - 1}" for one in plan.sites.id]) == pytest.approx(SECONDS)


def numbered_demand(town):
    """Return a plan for which both the demand and the candidates are numbered from 1."""
    table = town.long(origins=town.demand.id)
    table = table.assign(from_id=number_of(table.from_id), to_id=number_of(table.to_id))
    demand = town.demand.assign(id=number_of(town.demand.id))
    candidates = town.candidates.assign(id=number_of(town.candidates.id))
    options = {"demand_field": "amount", "catchment": "12 min", "min_cost": 0}
    return select(table, candidates=candidates, demand=demand, **options)


def test_demand_and_sites_that_both_count_from_one():
    plan = numbered_demand(TOWN)
    assert plan.total_value == max(TOWN.served(sites, 12) for sites in TOWN.plans(3))
    assert says(plan.warnings, "measured in straight lines")
    with pytest.raises(dg.InputError, match="different ids"):
        numbered_demand(Town(demand=9))


@pytest.mark.parametrize(
    "code", ["NULL", "", "-1", "999", "999999", "inf", "1.79e308", "no route", "0"]
)
def test_a_code_for_no_way_is_neither_near_nor_far(code):
    town = Town(8)
    first, second, _ = sorted(select(LONG).sites.id)
    town.square.at[first, second] = town.square.at[second, first] = np.nan
    table = town.long()
    plan = select(table.assign(minutes=table.minutes.map(str).replace("nan", code)))
    assert plan.objective == pytest.approx(town.widest(3))
    assert says(needing_action(plan), "neither direction", first, second)


def test_a_square_that_is_half_filled_with_zeros():
    town = Town(8)
    is_upper = np.triu(np.ones(town.square.shape, bool))
    with_zeros = town.square.where(is_upper, 0)
    town.square = town.square.where(is_upper)
    assert select(with_zeros, "min").objective == pytest.approx(town.widest(3))


def test_the_other_options_pick_between_a_time_and_a_length():
    plan = select(pd.DataFrame(ORS), min_spacing="1 min")
    assert plan.objective == pytest.approx(SECONDS)
    assert says(plan.warnings, "from 'FROM_ID' to 'TO_ID'", "'DURATION_H' in h, as that title says")
    assert select(pd.DataFrame(ORS), min_spacing="1 km").objective == pytest.approx(METRES)


def test_an_unlikely_unit_gets_a_warning():
    assert says(needing_action(select(SQUARE, "s")), "the usual speed is", "Check matrix_unit")
    assert says(needing_action(select(SQUARE, "m")), "times as long as a straight line")


def test_a_pair_may_be_repeated_with_the_same_amount():
    assert select(pd.concat([LONG, LONG[:5]])).objective == pytest.approx(SECONDS)


@pytest.mark.parametrize(
    ("matrix", "unit", "words"),
    [
        (SQUARE, None, "does not say its unit. Set matrix_unit"),
        (pd.DataFrame(QNEAT), None, "'total_cost' of the matrix does not say its unit"),
        (pd.DataFrame(ORS), None, "several columns of amounts: 'DURATION_H' and 'DIST_KM'"),
        (pd.DataFrame(ORS), "min", "under 'DURATION_H', which says 'h'"),
        (LONG, "furlongs", "no unit of length or time"),
        (pd.concat([LONG, LONG[:1].assign(minutes=77)]), None, "more than once, with different"),
        (LONG.assign(from_id=FROM + "x", to_id=TO + "x"), None, r"No attribute.*'C\dx'"),
        (LONG.assign(minutes=np.nan), None, "no usable amount"),
        (LONG[["from_id", "to_id"]], None, "no column of numbers"),
        (LONG[:0], None, "is empty"),
        (LONG[FROM == TO].assign(minutes=0), None, "no amount between any two"),
        (pd.DataFrame({"a": ["x"], "b": ["y"]}), None, "were not found in the matrix"),
    ],
)
def test_refusals(matrix, unit, words):
    with pytest.raises(dg.InputError, match=words):
        select(matrix, unit)


def test_an_id_of_two_places_is_refused():
    layer = TOWN.candidates.assign(id=["C1", *TOWN.ids[1:]])
    with pytest.raises(dg.InputError, match=r"the id 'C1'.*several places"):
        select(LONG, candidates=layer)


def test_decimal_commas_between_commas_are_refused(tmp_path):
    (tmp_path / "od.csv").write_text("from_id,to_id,minutes\nC0,C1,3,5\nC1,C0,4,5\n")
    with pytest.raises(dg.InputError, match="more cells than its header"):
        select(tmp_path / "od.csv")


def test_the_limit_on_pairs(monkeypatch):
    monkeypatch.setattr("dispersion_gis.engine.read.matrix.pairs.MOST_CELLS", 80)
    with pytest.raises(dg.InputError, match="9 by 9 places passes the limit"):
        select(LONG)
