"""Plans from a matrix equal those of a brute force, and say what the matrix lacks."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pyogrio
import pytest

import dispersion_gis as dg
from dispersion_gis.job import Job, Monitor

from ..made_up import REAL_DATA, command, needing_action, needs_real_data, points, road, says
from ..matrices import Town

EXISTING = ("E0", "E1")


def select(town, k=3, **options):
    options.setdefault("matrix", town.square)
    return dg.select_sites(None, town.candidates, k, matrix_unit="min", **options)


def serve(town, k=3, **options):
    options = {"catchment": "15 min", "min_cost": 0, **options}
    return select(town, k, demand=town.demand, demand_field="amount", **options)


def remove(town, one, other):
    town.square.at[one, other] = np.nan
    town.square.at[other, one] = np.nan


@pytest.mark.parametrize("c", [1, 2, 3])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("existing", [(), EXISTING])
def test_the_widest_spread(seed, c, existing):
    town = Town(seed)
    plan = select(town, 4, c=c, existing=town.existing if existing else None)
    assert plan.optimal
    assert plan.objective == pytest.approx(town.widest(4, c, existing))
    assert plan.sites.cost_s.min() == pytest.approx(town.spread(list(plan.sites.id), c, existing))


@pytest.mark.parametrize("c", [1, 2, 3])
@pytest.mark.parametrize("seed", range(2))
def test_the_best_value_and_the_most_demand(seed, c):
    town = Town(seed)
    floor = 0.8 * town.widest(4, c, EXISTING)
    allowed = [sites for sites in town.plans(4) if town.spread(sites, c, EXISTING) >= floor]

    plan = select(town, 4, c=c, existing=town.existing, value="amount")
    assert plan.total_value == max(sum(map(town.amounts.get, sites)) for sites in allowed)
    plan = serve(town, 4, c=c, existing=town.existing, min_cost="80%")
    assert plan.total_value == max(town.served(sites, 15, EXISTING) for sites in allowed)


def test_what_if_and_a_minimum_spacing():
    town = Town(4)
    plan = select(town, 3, c=2, require="C1", exclude="C2", min_spacing="20 min")
    allowed = [
        sites
        for sites in town.plans(3)
        if "C1" in sites and "C2" not in sites and town.spread(sites) >= 1200
    ]
    assert plan.objective == pytest.approx(max(town.spread(sites, 2) for sites in allowed))
    assert plan.optimum.objective >= plan.objective


def test_replacements_are_scored_by_the_matrix():
    town = Town(1)
    plan = select(town)
    assert len(plan.replacements) == 9
    for row in plan.replacements.itertuples():
        sites = list(plan.sites.id)
        sites[row.replaces - 1] = row.id
        assert row.objective_s == pytest.approx(town.spread(sites))


@pytest.mark.parametrize("seed", range(3))
def test_the_demand_of_a_replacement_is_counted_by_the_matrix(seed):
    town = Town(seed)
    plan = serve(town)
    assert len(plan.replacements)
    for row in plan.replacements.itertuples():
        sites = list(plan.sites.id)
        sites[row.replaces - 1] = row.id
        assert row.total_value == town.served(sites, 15)


@pytest.mark.filterwarnings("ignore:The matrix", "ignore:The ids")
def test_sweep_trade_off_and_evaluate():
    town = Town(2)
    given = {"matrix": town.long()}
    sweep = dg.sweep(None, town.candidates, [2, 3, 4], **given)
    assert list(sweep.objective_s) == pytest.approx([town.widest(k) for k in (2, 3, 4)])

    front = dg.tradeoff(None, town.candidates, 3, value="amount", **given)
    assert front.objective_s.max() == pytest.approx(town.widest(3))
    assert front.total_value.max() == town.candidates.amount.nlargest(3).sum()

    for sites in (["C0", "C1", "C2"], town.candidates[:3]):
        plan = dg.evaluate(None, town.candidates, sites, **given)
        assert plan.objective == pytest.approx(town.spread(["C0", "C1", "C2"]))
        assert plan.optimum.objective == pytest.approx(town.widest(3))
    with pytest.raises(dg.InputError, match="lies on no candidate"):
        dg.evaluate(None, town.candidates, town.existing, **given)


def test_one_direction_is_enough():
    town = Town(3)
    town.square = town.square.where(np.triu(np.ones(town.square.shape, bool)))
    plan = select(town, matrix=town.long().dropna())
    assert plan.objective == pytest.approx(town.widest(3))
    assert not needing_action(plan)


@pytest.mark.parametrize("c", [1, 2])
def test_a_missing_pair_is_never_chosen(c):
    town = Town(5)
    first, second, _ = sorted(select(town, c=c).sites.id)
    remove(town, first, second)
    plan = select(town, c=c)
    assert plan.objective == pytest.approx(town.widest(3, c))
    assert says(needing_action(plan), "never chosen together", first, second)
    assert "proven best only without the pairs that the matrix lacks" in str(plan)
    for row in plan.replacements.itertuples():
        sites = list(plan.sites.id)
        sites[row.replaces - 1] = row.id
        assert not {first, second} <= set(sites)
    with pytest.raises(dg.InputError, match="neither direction between them"):
        select(town, require=[first, second])
    with pytest.raises(dg.DispersionError, match="the pairs that the matrix has"):
        select(town, 9)


def test_a_table_that_was_cut_off_is_refused_unless_it_serves_only_the_demand():
    town = Town()
    cut_off = town.square.where(town.square <= 25)
    with pytest.raises(dg.InputError, match=r"cut off at a maximum.*distance=.straight"):
        serve(town, matrix=cut_off)
    plan = serve(town, matrix=cut_off, distance="straight")
    assert plan.total_value == max(town.served(sites, 15) for sites in town.plans(3))
    assert says(needing_action(plan), "Such a site does not serve that point")


def test_places_that_the_matrix_lacks_are_named_and_have_a_status():
    town = Town()
    table = town.square.drop(index=["C0", "E0", "D0"], columns=["C0", "E0", "D0"])
    table.loc["C1", :] = table.loc[:, "C1"] = np.nan
    table.loc["C2", "E1"] = table.loc["E1", "C2"] = np.nan
    table.loc["X9", :] = 5.0
    plan = serve(town, matrix=table, existing=town.existing)
    assert list(plan.candidates.status[:3]) == [
        "not in the matrix",
        "unreachable in the matrix",
        "no pair with an existing site in the matrix",
    ]
    assert list(plan.existing.status) == ["not in the matrix", "counted"]
    assert plan.demand.status[0] == "not in the matrix"
    for name in ("C0", "C1", "C2", "E0", "D0", "'X9'"):
        assert says(needing_action(plan), name)
    with pytest.raises(dg.InputError, match="C0 must be in the plan"):
        select(town, matrix=table, require="C0")


def test_existing_sites_need_no_pairs_among_themselves():
    town = Town()
    table = town.long(destinations=[*town.ids, *EXISTING])
    plan = select(town, matrix=table, existing=town.existing)
    assert list(plan.existing.status) == ["counted", "counted"]
    assert plan.existing.cost_before_s.isna().all()


@pytest.mark.parametrize("is_reversed", [False, True])
def test_with_only_demand_pairs_the_spacing_is_a_straight_length(is_reversed, tmp_path):
    town = Town(6)
    table = town.long(origins=town.demand.id)
    if is_reversed:
        table = table.rename(columns={"from_id": "to_id", "to_id": "from_id"})
    plan = serve(town, matrix=table, min_spacing="6 km")

    where = dict(zip(town.ids, town.candidates.geometry))
    allowed = [
        sites
        for sites in town.plans(3)
        if all(where[one].distance(where[other]) >= 6000 for one, other in combinations(sites, 2))
    ]
    assert plan.total_value == max(town.served(sites, 15) for sites in allowed)
    assert list(plan.sites.cost_m) == pytest.approx(list(plan.sites.direct_m))
    assert "within 15 min of a site" in str(plan)
    assert says(plan.warnings, "spacing of the sites is measured in straight lines")
    assert says(plan.warnings, "from the sites to the demand") == is_reversed
    plan.to_file(tmp_path / "plan.html")
    assert "900 m" not in (tmp_path / "plan.html").read_text("utf-8")
    with pytest.raises(dg.InputError, match="min_spacing is a time, but the spacing"):
        serve(town, matrix=table, min_spacing="5 min")


def test_the_candidates_may_be_the_demand():
    town = Town(7)
    town.demand = town.candidates
    without_diagonal = town.long().query("from_id != to_id")
    plan = serve(town, 2, matrix=without_diagonal)
    assert plan.total_value == max(town.served(sites, 15) for sites in town.plans(2))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"min_spacing": "2 km"}, "min_spacing is a length, but the matrix holds times"),
        ({"measure": "length"}, "the matrix holds times"),
        ({"travel": "car"}, "travel does not go with matrix"),
        ({"speed": 30}, "speed does not go with matrix"),
        ({"oneway": "dir"}, "oneway does not go with matrix"),
        ({"max_spacing": "9 min"}, "max_spacing does not go with matrix"),
        ({"distance": "network"}, "does not go with matrix"),
        ({"distance": "straight"}, "does not go with matrix"),
        ({"matrix": None}, "matrix_unit describes a matrix, but there is none"),
        ({"matrix": np.zeros((9, 9))}, "a path or a DataFrame"),
        ({"matrix": "absent.csv"}, "does not exist"),
    ],
)
def test_what_does_not_go_with_a_matrix(options, words):
    with pytest.raises(dg.InputError, match=words):
        select(Town(), **options)


def test_a_number_without_a_unit_is_explained():
    plan = serve(Town(), catchment=900)
    assert says(plan.warnings, "catchment has no unit", "15 min")


def test_lines_only_say_which_candidates_are_near():
    town = Town()
    plan = dg.select_sites(road(20_000), town.candidates, 2, matrix=town.long(), max_offset="12 km")
    town.ids = list(town.candidates.id[town.candidates.geometry.y <= 12_000])
    assert plan.objective == pytest.approx(town.widest(2))


def test_the_fingerprint_follows_the_matrix():
    town = Town()

    def fingerprint(table):
        job = Job("select", {"candidates": town.candidates}, {"k": 2}, Monitor(), table)
        return job._survey().fingerprint

    table = town.long()
    assert fingerprint(table) == fingerprint(table[::-1])
    assert fingerprint(table) != fingerprint(table.assign(minutes=table.minutes * 1.1))


def test_much_demand_needs_no_array_of_all_pairs():
    """A square array for these 100,003 places would take 80 GB."""
    count = 100_000
    x = np.linspace(0, 9000, count)
    sites = points([(0, 10), (4000, 10), (9000, 10)], id=["a", "b", "c"])
    table = pd.DataFrame({name: np.abs(x - at) + 10 for name, at in zip("abc", (0, 4000, 9000))})
    demand = points(np.column_stack([x, np.zeros(count)]))
    given = {"demand": demand, "catchment": 1000, "min_cost": 0, "matrix_unit": "m"}
    plan = dg.select_sites(None, sites, 1, matrix=table, **given)
    assert plan.total_value == (table.b <= 1000).sum()


def test_the_command_writes_a_whole_plan_and_keeps_the_matrix(tmp_path):
    town = Town()
    town.candidates.to_file(tmp_path / "sites.gpkg")
    town.long().to_csv(tmp_path / "od.csv", index=False)
    line = ["select", "sites.gpkg", "-k", 3, "--matrix", "od.csv", "--matrix-unit", "minutes"]
    outputs = ["-o", "plan.gpkg", "-o", "plan.xlsx", "-o", "plan.png", "--report", "plan.html"]
    done = command(*line, *outputs, "--json", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["objective_s"] == pytest.approx(town.widest(3))
    summary = pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="summary")
    assert json.loads(summary.parameters[0])["matrix"] == "od.csv"

    assert command(*line, "-o", "od.csv", "--overwrite", cwd=tmp_path).returncode != 0
    assert len(pd.read_csv(tmp_path / "od.csv")) == 81


@needs_real_data
def test_stores_and_tracts_of_san_francisco():
    folder = REAL_DATA / "san_francisco"
    demand = {"demand": folder / "tracts.csv", "demand_field": "POP2000", "catchment": 5000}
    matrix = {"matrix": folder / "distances.csv", "matrix_unit": "m"}
    plan = dg.select_sites(None, folder / "stores.csv", 4, min_cost=0, **demand, **matrix)
    assert plan.total_value == 875_247


@needs_real_data
@pytest.mark.parametrize("city", ["baltimore", "porto_alegre"])
@pytest.mark.parametrize(("unit", "column"), [("s", "seconds"), ("m", "metres")])
def test_tables_of_osrm(city, unit, column):
    path = REAL_DATA / city / "osrm_table.csv"
    plan = dg.select_sites(
        None, path.with_name("osrm_points.csv"), 2, matrix=path, matrix_unit=unit
    )
    square = pd.read_csv(path).pivot(index="from_id", columns="to_id", values=column).to_numpy()
    assert plan.objective == pytest.approx(np.minimum(square, square.T).max())
    assert not [one for one in needing_action(plan) if one.code.startswith("matrix")]
