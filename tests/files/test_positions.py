"""The data decides which columns of a table are its positions, and in which order."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import dispersion_gis as dg

from ..made_up import lines, points, says
from .tables import CHAINAGES, LAT, LON, NAMES, PLACES, ROAD, located, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DECOYS = {"rating": [9.5, 10.5, 11.2, 11.3, 11.5, 10.9, 11.1], "age": [48, 47, 48, 49, 48, 48, 47]}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sites.csv"


@pytest.mark.parametrize(
    ("north", "east"),
    [
        ("breedtegraad", "lengtegraad"),
        ("緯度", "経度"),
        ("Широта", "Долгота"),
        ("خط العرض", "خط الطول"),
    ],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_a_header_in_any_language(path, north, east, separator):
    mark = "," if separator == ";" else "."
    lat = [text.replace(".", mark) for text in LAT]
    lon = [text.replace(".", mark) for text in LON]
    for columns in ({north: lat, east: lon}, {east: lon, **DECOYS, north: lat}):
        table(path, {"名称": NAMES, **columns}, before=[["一覧", 2024], []], separator=separator)
        assert f"{east!r} as longitude and {north!r} as latitude" in located(path)


def as_degrees_minutes_seconds(text, letter):
    degrees, seconds = divmod(round(float(text) * 3600, 1), 3600)
    minutes, seconds = divmod(seconds, 60)
    return f"{degrees:.0f}°{minutes:02.0f}'{seconds:04.1f}\"{letter}"


def as_two_angles(x, y):
    return f"{as_degrees_minutes_seconds(y, 'N')} {as_degrees_minutes_seconds(x, 'E')}"


@pytest.mark.parametrize(
    ("form", "order"),
    [
        ("{y}, {x}".format, "latitude, longitude"),
        ("[{x},{y}]".format, "longitude, latitude"),
        ("({y} {x})".format, "latitude, longitude"),
        ("{x},{y},0".format, "longitude, latitude"),
        ("POINT ({y} {x})".format, "latitude, longitude"),
        ("1 Mill Rd\n({y}, {x})".format, "latitude, longitude"),
        ('{{"lon": {x}, "lat": {y}}}'.format, "longitude, latitude"),
        (lambda x, y: f"{y}; {x}".replace(".", ","), "latitude, longitude"),
        (as_two_angles, "latitude, longitude"),
    ],
)
@pytest.mark.parametrize("separator", ",;")
def test_both_coordinates_in_one_cell(path, form, order, separator):
    cells = [form(x=x, y=y) for x, y in zip(LON, LAT)]
    table(path, {"Nom": NAMES, "Geo Point": cells}, separator=separator)
    assert f"'Geo Point' as {order}" in located(path)


def test_columns_that_only_sound_like_coordinates(path):
    both = [f"{y}, {x}" for x, y in zip(LON, LAT)]
    scaled_lat = [round(float(text) * 1e5) for text in LAT]
    scaled_lon = [round(float(text) * 1e5) for text in LON]
    table(path, {"latitude": scaled_lat, "longitude": scaled_lon, "place": both})
    assert "Not used: 'longitude' and 'latitude'" in located(path)
    table(path, {"Länge": DECOYS["rating"], "Breite": DECOYS["age"], "N": LAT, "O": LON})
    assert "'O' as longitude" in located(path)


def test_a_clean_table_gets_no_message_and_a_swapped_one_does(path):
    assert located(table(path, {"name": NAMES, "lat": LAT, "lon": LON, **DECOYS})) == ""
    assert "swapped" in located(table(path, {"name": NAMES, "lat": LON, "lon": LAT}))
    with pytest.raises(dg.InputError, match=r"swapped.*'lon' and 'lat'"):
        dg.locate(ROAD, path, x_field="lon", y_field="lat")


@pytest.mark.parametrize(
    ("crs", "east", "north"),
    [(2180, 480_000, 420_000), (31468, 4_450_000, 5_400_000), (3006, 560_000, 6_500_000)],
)
def test_x_is_the_northing(path, crs, east, north):
    road = lines([(east, north), (east + 60_000, north)], crs=crs).to_crs(4326)
    eastings = [f"{east + one + 1:,}" for one in CHAINAGES]
    table(path, {"nazwa": NAMES, "X": [north + 100 + at for at in range(7)], "Y": eastings})
    frame = dg.locate(road, path, crs=crs)
    assert frame.offset_m.max() < 220
    assert says(frame.attrs["warnings"], "'Y' as easting", "swapped")
    if crs == 2180:  # where the wrong order is near enough to pass
        named = dg.locate(road, path, crs=crs, x_field="X", y_field="Y")
        assert says(named.attrs["warnings"], "axes seem to be swapped", "'X' as easting")
        assert says(named.attrs["warnings"], "Far from the route, 7 points")
        alone = dg.select_sites(None, path, 2, distance="straight", crs=crs)
        assert says(alone.warnings, "calls the northing X")


def test_a_table_on_the_grid_of_the_route(path):
    grid = PLACES.to_crs(25832).geometry
    table(path, {"name": NAMES, "Hoch": grid.y.round(), "Rechts": grid.x.round()})
    assert "EPSG:25832" in located(path, ROAD.to_crs(25832))
    with pytest.raises(dg.InputError, match=r"it has: name, Hoch, Rechts.*set crs"):
        dg.locate(ROAD, path)
    assert "'Rechts' as easting" in located(path, crs=25832)
    assert "'Rechts' as easting" in located(path, ROAD.to_crs(25832), planar=True)


def test_where_two_fit_the_user_is_asked_and_names_win(path):
    table(path, {"a": LAT, "b": LON, "c": LAT[::-1], "d": LON[::-1]})
    with pytest.raises(dg.InputError, match=r"Several columns.*'b' as longitude.*x_field"):
        dg.locate(ROAD, path)
    assert "'b' as longitude" in located(path, x_field="b", y_field="a")
    table(path, {"a": LAT, "b": LON, "both": [f"{y} {x}" for x, y in zip(LON, LAT)]})
    assert "were read from" in located(path)  # they agree
    table(path, {"lat": LAT, "lon": LON, "c": LAT[::-1], "d": LON[::-1]})
    assert "fit too" in located(path)


def test_a_data_row_is_not_taken_for_the_header(path):
    columns = {"": range(7), "name": ["Alder", "North Mall", *NAMES[2:]]}
    columns["address"] = ["1 Mill Rd", "7 East St", *"abcde"]
    for titles in (("latitude", "longitude"), ("φ", "λ")):
        table(path, {**columns, **dict(zip(titles, (LAT, LON)))})
        assert dg.select_sites(ROAD, path, 3).sites.name.tolist() == ["Alder", "Dunlin", "Gorse"]
    table(path, {"nom": NAMES, "amenageur": ["Groupe X"] * 7, "operateur": ["Groupe Y"] * 7})
    with pytest.raises(dg.InputError, match="it has: nom, amenageur, operateur"):
        dg.locate(ROAD, path)


def test_no_header_years_as_titles_and_a_first_row_without_a_position(path):
    path.write_text("".join(f"{name},{y},{x}\n" for name, x, y in zip(NAMES, LON, LAT)))
    assert "No header" in located(path)
    table(path, {"stad": NAMES, "b": LAT, "l": LON, 2023: range(7), 2024: range(7)})
    assert "2024" in dg.locate(ROAD, path)
    table(path, {"stad": NAMES, "b": LAT, "l": LON}, under=[["Yew", "unknown", "(none)"]])
    assert dg.locate(ROAD, path).stad.tolist() == ["Yew", *NAMES]


@pytest.mark.parametrize("given", ["table", "layer", "no route"])
def test_a_single_swapped_row_is_left_out(path, given):
    lon = [*LON[:3], LAT[3], *LON[4:]]
    lat = [*LAT[:3], LON[3], *LAT[4:]]
    source = table(path, {"name": NAMES, "longitude": lon, "latitude": lat})
    if given == "layer":
        source = points(list(zip(lon, lat)), crs=4326, name=NAMES)
    route = None if given == "no route" else ROAD
    options = {"distance": "straight"} if route is None else {}
    plan = dg.select_sites(route, source, 3, **options)
    assert "Dunlin" not in plan.sites.name.tolist()
    assert "swapped" in plan.candidates.status[3]
    assert says(plan.warnings, "Dunlin", "swapped")
    assert says(dg.locate(ROAD, source).attrs["warnings"], "Dunlin", "swapped")
    with pytest.raises(dg.InputError, match=r"Dunlin must be in the plan.*swapped"):
        dg.select_sites(route, source, 3, require="Dunlin", **options)


def test_a_swapped_row_on_a_grid_but_no_row_of_a_wide_layer(path):
    road = lines([(480_000, 420_000), (540_000, 420_000)], crs=2180)
    east = [480_000 + chainage for chainage in CHAINAGES]
    north = [420_100 + row for row in range(7)]
    east[3], north[3] = north[3], east[3]
    frame = dg.locate(road, table(path, {"name": NAMES, "e": east, "n": north}), crs=2180)
    assert frame.chainage_m.isna().tolist() == [name == "Dunlin" for name in NAMES]
    everywhere = np.random.default_rng(0).uniform(250_000, 700_000, (500, 2))
    assert dg.locate(road, points(everywhere, crs=2180)).chainage_m.notna().all()


def test_without_a_route_an_open_order_is_asked_for(path):
    def spread(**options):
        return dg.select_sites(None, path, 2, distance="straight", **options).objective

    table(path, {"name": NAMES, "b": LAT, "l": LON})
    with pytest.raises(dg.InputError, match="no route shows which is right"):
        spread()
    assert spread(x_field="l", y_field="b") == pytest.approx(60_000, abs=5)
    assert spread(demand=PLACES, catchment=1) == pytest.approx(60_000, abs=5)
    table(path, {"name": NAMES, "at": [f"{y}, {x}" for x, y in zip(LON, LAT)]})
    with pytest.raises(dg.InputError, match=r"set only y_field"):
        spread()
    assert spread(y_field="at") == pytest.approx(60_000, abs=5)
    table(path, {"name": NAMES, "b": LAT, "l": [f"{float(one) + 120:.6f}" for one in LON]})
    assert spread() == pytest.approx(60_000, abs=5)


def test_the_other_layers_are_read_alike_and_demand_may_lie_far_off(tmp_path):
    far = [f"{float(one) + 2.5:.6f}" for one in LAT]  # 278 km to the north
    old = table(tmp_path / "old.csv", {"店": ["A"], "緯度": LAT[:1], "経度": LON[:1]})
    towns = table(
        tmp_path / "towns.csv", {"город": NAMES, "ш": far, "д": LON, "люди": ["1 200"] * 7}
    )
    sites = table(tmp_path / "sites.csv", {"at": [f"{LAT[at]} {LON[at]}" for at in (3, 6)]})
    plan = dg.evaluate(
        ROAD, PLACES, sites, existing=old, demand=towns, demand_field="люди", catchment="285 km"
    )
    assert plan.sites.name.tolist() == ["Dunlin", "Gorse"]
    assert plan.objective == pytest.approx(30_000, abs=5)
    assert plan.total_value == 2400


def test_a_header_is_believed_over_columns_that_lie_nearer(path):
    """Customers, each with the store that they go to."""
    homes = [f"{float(one) + 0.5:.6f}" for one in LAT]
    frame = dg.locate(ROAD, table(path, {"lat": homes, "lon": LON, "s1": LAT, "s2": LON}))
    assert frame.offset_m.min() > 50_000


def test_a_dataframe_and_a_workbook_are_read_alike(tmp_path):
    frame = pd.DataFrame({"naam": NAMES, "b": map(float, LAT), "l": map(float, LON), **DECOYS})
    assert "'l' as longitude" in located(frame)
    assert "'at' as latitude" in located(pd.DataFrame({"at": list(zip(frame.b, frame.l))}))
    book = openpyxl.Workbook()
    for row in (["Budget", "2024"], ["Rent", 1200], ["Staff", 3400]):
        book.active.append(row)
    sheet = book.create_sheet("Locaties")
    for row in (list(frame), *frame.to_numpy().tolist()):
        sheet.append(row)
    book.save(tmp_path / "sites.xlsx")
    assert "Not read: Sheet" in located(tmp_path / "sites.xlsx")


def test_a_header_of_two_rows(path):
    header = "name,Position,,footfall\n,lat,lon,\n"
    rows = [f"{NAMES[row]},{LAT[row]},{LON[row]},{row}\n" for row in range(7)]
    path.write_text(header + "".join(rows))
    assert list(dg.locate(ROAD, path))[:4] == ["name", "lat", "lon", "footfall"]


def test_the_fault_that_is_named_is_the_true_one(path):
    lat_without_mark = [text.replace(".", "") for text in LAT]
    lon_without_mark = [text.replace(".", "") for text in LON]
    with pytest.raises(dg.InputError, match=r"'lon' and 'lat' hold numbers.*decimal mark"):
        dg.locate(ROAD, table(path, {"lat": lat_without_mark, "lon": lon_without_mark}))
    nowhere = ROAD.to_crs(25832).set_crs(None, allow_override=True)
    with pytest.raises(dg.InputError, match="no CRS for the route"):
        dg.locate(nowhere, table(path, {"b": LAT, "l": LON}))


def test_x_and_y_of_a_drawing_are_believed(path):
    table(path, {"x": [0, 0.1, 0], "y": [5, 7, 9]})
    frame = dg.locate(lines([(0, 0), (10, 0)], crs=None), path, planar=True)
    assert frame.offset_m.tolist() == [5, 7, 9]


@pytest.mark.parametrize("seed", range(4))
def test_anywhere_among_any_columns_the_reading_is_right_or_asked_for(seed):
    rng = np.random.default_rng(seed)
    right = 0
    for _ in range(15):
        start = rng.uniform([-170, -55], [170, 65])
        count = int(rng.integers(3, 60))
        end = start + rng.normal(0, 10 ** rng.uniform(-1.5, 0.5), 2)
        scatter = rng.normal(0, 10 ** rng.uniform(-3.5, -0.5), (count, 2))
        xy = (start + rng.random((count, 1)) * (end - start) + scatter).round(5)
        columns = [*xy.T, np.arange(count), rng.integers(0, 90, count), rng.random(count)]
        columns += [rng.uniform(0, 60, count).round(digits) for digits in (1, 2, 4)]
        frame = pd.DataFrame({f"c{at}": columns[at] for at in rng.permutation(len(columns))})
        try:
            found = dg.locate(lines([start, end], crs=4326), frame)
        except dg.InputError:
            continue
        assert found.get_coordinates().to_numpy().tolist() == xy.tolist()
        right += 1
    assert right >= 12


@pytest.mark.parametrize(
    ("columns", "code", "is_note"),
    [
        ({"b": LAT, "l": LON}, "position_columns", True),
        ({"lat": LON, "lon": LAT}, "axes_against_header", False),
        ({"lat": range(7), "lon": range(7), "b": LAT, "l": LON}, "header_not_followed", False),
    ],
)
def test_a_choice_is_a_warning_only_if_it_goes_against_the_header(path, columns, code, is_note):
    plan = dg.select_sites(ROAD, table(path, columns), 3)
    (message,) = [message for message in plan._output.messages if message.code == code]
    assert message.is_note == is_note
