"""The demand and the catchments in the picture and on the interactive map."""

import re
from itertools import combinations

import geopandas as gpd
import matplotlib
import numpy as np
import openpyxl
import pytest
import shapely

import dispersion_gis as dg
from dispersion_gis.engine import Monitor
from dispersion_gis.engine.draw import demand_dots, palette
from dispersion_gis.engine.draw.demand_dots import WeightedPoints
from dispersion_gis.engine.draw.map_frame import MapFrame
from dispersion_gis.engine.draw.plan_map import draw_map
from dispersion_gis.engine.draw.shapes import WIDTH, Dots, PlacedText

from ..made_up import LOCAL, along, lines, lonlat, points, road

matplotlib.use("Agg")
COLOURS = (palette.NEWLY_SERVED, palette.SERVED_ALREADY, palette.NOT_SERVED)
LABELS = ["Newly served", "Served already", "Not served", "Within 1 km of an existing site"]


@pytest.fixture(scope="module")
def plan():
    """The point at 1,900 m is in reach of both sites. Those with no weight are not drawn."""
    people = points(
        [(900, 400), (1900, 50), (3000, 300), (8000, 500), (6000, 0), (7000, 0)],
        people=[100, 100, 400, 1600, 0, None],
    )
    return dg.select_sites(
        road(), along([2500, 2600], name=["New", "=1+1"]), 1, existing=along([1000], name=["=Old"]),
        demand=people, demand_field="people", catchment=1000, replacements=1,
    )  # fmt: skip


def test_each_point_has_the_colour_of_its_status_and_the_area_of_its_weight(plan):
    frame = MapFrame(plan._result)
    west = frame.on_page(plan._result.parts[0].route.points[:1])[0, 0]
    drawn = {}
    for shape in draw_map(plan._result).shapes:
        if isinstance(shape, Dots) and shape.colour in COLOURS:
            for x, _ in shape.xy[shape.xy[:, 1] < frame.height]:
                drawn[round((x - west) / frame.scale, -2)] = shape
    new, already, not_served = COLOURS
    colours = {x: shape.colour for x, shape in drawn.items()}
    assert colours == {900: already, 1900: already, 3000: new, 8000: not_served}

    example, radius = frame.demand.example(5)
    weights = [example * (drawn[x].radius / radius) ** 2 for x in (900, 3000, 8000)]
    assert weights == pytest.approx([100, 400, 1600], rel=0.11)


def test_the_legend_names_the_colours_and_fits_on_the_page(plan):
    texts = [shape for shape in draw_map(plan._result).shapes if isinstance(shape, PlacedText)]
    assert set(LABELS) <= {text.text for text in texts}
    assert max(text.box().right for text in texts) <= WIDTH


def test_the_three_colours_differ_in_a_grey_print():
    greys = [np.dot(matplotlib.colors.to_rgb(colour), [0.3, 0.59, 0.11]) for colour in COLOURS]
    assert min(abs(first - second) for first, second in combinations(greys, 2)) > 0.15


def test_the_picture_fills_a_catchment_and_shows_all_of_it():
    site = points([(0, 0)])
    plan = dg.select_sites(None, site, 1, distance="straight", demand=site, catchment=1000)
    figure = plan.plot()
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3]
    frame = MapFrame(plan._result)

    def colour_at(east, north):
        on_page = (WIDTH / 2 + east * frame.scale, frame.height / 2 - north * frame.scale)
        x, y = figure.axes[1].transData.transform(on_page)
        return matplotlib.colors.to_hex(pixels[int(y), int(x)] / 255)

    assert {colour_at(0, 950), colour_at(-650, -650)} == {palette.NEW_CATCHMENT}
    assert {colour_at(0, 1050), colour_at(-750, -750)} == {palette.LAND}


def test_merging_keeps_the_weight_and_the_centre_of_each_kind():
    rng = np.random.default_rng(0)
    count = 200_000
    places = rng.normal(4e6, 5000, (count, 3))
    many = WeightedPoints(places, rng.uniform(1, 9, count), rng.integers(0, 3, count))
    few = many.at_most(1000)
    assert 100 < len(few.weights) <= 1000
    for kind in range(3):
        before = many.only(many.kinds == kind)
        after = few.only(few.kinds == kind)
        assert after.weights.sum() == pytest.approx(before.weights.sum())
        centre = np.average(before.places, axis=0, weights=before.weights)
        assert np.average(after.places, axis=0, weights=after.weights) == pytest.approx(
            centre, 1e-9
        )


def test_an_area_is_drawn_evenly_also_where_no_site_can_reach_it():
    county = gpd.GeoDataFrame(geometry=[shapely.box(0, -4000, 10_000, 4000)], crs=LOCAL)
    plan = dg.select_sites(
        road(), along([1000, 9000]), 1, demand=county, catchment=800, planar=True
    )
    drawn = demand_dots.demand_points(plan._result, Monitor())
    assert drawn.weights[drawn.kinds == demand_dots.NEWLY_SERVED].sum() == plan.total_value

    x, y, _ = drawn.places.T
    extent = [(0, 10_000), (-4000, 4000)]
    by_square, _, _ = np.histogram2d(x, y, (10, 8), extent, weights=drawn.weights)
    assert by_square == pytest.approx(np.full((10, 8), 1 / 80), rel=0.1)


def test_pages_stay_small_with_much_demand():
    people = points(np.random.default_rng(0).uniform((0, -3000), (10_000, 3000), (200_000, 2)))
    plan = dg.select_sites(road(), along([2000, 7000]), 2, demand=people, catchment=2000)
    assert 50_000 < len(draw_map(plan._result).svg()) < 500_000
    assert 50_000 < len(plan.explore().get_root().render()) < 500_000


def test_demand_without_any_weight_draws_no_dots():
    people = along([100, 200], people=[0, 0])
    plan = dg.select_sites(road(), along([0]), 1, demand=people, demand_field="people", catchment=9)
    for page in (draw_map(plan._result).svg(), plan.explore().get_root().render()):
        assert "Within 9 m of a new site" in page
        assert "Dot size" not in page


def test_the_interactive_map_has_the_dots_the_catchments_and_a_legend(plan):
    page = plan.explore().get_root().render()
    assert all(label in page for label in LABELS)
    assert page.count("L.polygon(") == 2
    first_dot = re.search(r'"coordinates": \[\[([\d.]+), ([\d.]+)\]', page)  # the largest
    assert tuple(map(float, first_dot.groups())) == pytest.approx(lonlat(8000, 500), abs=1e-5)


@pytest.mark.parametrize("has_demand", [False, True])
def test_ways_to_neighbours_are_not_drawn_beside_demand(has_demand):
    sites = along([0, 5000])
    options = {"demand": sites, "catchment": 500} if has_demand else {}
    plan = dg.select_sites(lines([(0, 0), (9000, 0)]), sites, 2, distance="network", **options)
    assert len(plan.paths) == 2
    for page in (draw_map(plan._result).svg(), plan.explore().get_root().render()):
        assert (palette.PATH in page) != has_demand


def test_the_workbook_has_the_existing_sites_and_the_replacements(plan, tmp_path):
    plan.to_file(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    existing = dict(zip(*book["existing"].values))
    assert (existing["No."], existing["Name"]) == ("E1", "=Old")
    assert (existing["Served before"], existing["Lost to new sites"]) == (200, 100)
    replacement = dict(zip(*book["replacements"].values))
    assert {replacement["Now"], replacement["Could be"]} == {"New", "=1+1"}
    assert (replacement["Shift km"], replacement["Total then"]) == (0.1, 400)
    kinds = {cell.data_type for sheet in book for row in sheet for cell in row}
    assert "f" not in kinds  # no formula
