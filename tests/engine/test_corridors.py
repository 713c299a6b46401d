import multiprocessing
from concurrent.futures import Executor, Future, ProcessPoolExecutor

import geopandas as gpd
import pytest

import dispersion_gis as dg

from ..made_up import UNDER_WINE, check_with_gdal, lines, points, says

HEIGHTS = {"A1": 0, "A2": 30_000, "A3": 60_000}


@pytest.fixture
def roads():
    halves = [[(x, y), (x + 5000, y)] for y in HEIGHTS.values() for x in (5000, 0)]
    return lines(*halves, ref=["A1", "A1", "A2", "A2", "A3", "A3"], stores=[2, 2, 3, None, 40, 40])


@pytest.fixture
def plots():
    return points([(x, y + 50) for y in HEIGHTS.values() for x in range(0, 10_001, 1000)])


def test_each_corridor_gets_the_plan_that_it_would_get_alone(roads, plots):
    plan = dg.select_sites(roads, plots, 4, by="ref", existing=points([(0, 30_000)]))
    assert plan.candidates.route_id.tolist() == [ref for ref in HEIGHTS for _ in range(11)]
    assert plan.sites.site_no.tolist() == list(range(1, 13))
    for ref in HEIGHTS:
        stores = points([(0, 30_000)]) if ref == "A2" else None
        alone = dg.select_sites(roads[roads.ref == ref], plots, 4, max_offset=99, existing=stores)
        assert plan.sites.index[plan.sites.route_id == ref].equals(alone.sites.index)
    assert plan.optimal
    assert says(plan.warnings, "do not count as neighbours")
    assert not says(plan.warnings, "Close")


def test_k_from_a_column_and_one_failure_loses_nothing(roads, plots, tmp_path):
    plan = dg.select_sites(roads, plots, "stores", by="ref", sweep="2..3")
    plan.to_file(tmp_path / "plan.gpkg")
    written = {
        layer: gpd.read_file(tmp_path / "plan.gpkg", layer=layer)
        for layer in gpd.list_layers(tmp_path / "plan.gpkg").name
        if layer != "layer_styles"
    }
    assert all(frame.route_id.notna().all() for frame in written.values())
    assert written["sites"].route_id.tolist() == ["A1"] * 2 + ["A2"] * 3
    assert "only 11 candidates" in written["summary"].error[2]
    assert (written["candidates"].status[22:] == "corridor failed").all()
    assert says(plan.warnings, "Corridor A3", "k is 40")
    assert not plan.optimal
    check_with_gdal(tmp_path / "plan.gpkg")


def test_a_route_that_fails_keeps_its_own_candidates():
    ring = [(0, 0), (3000, 0), (3000, 3000), (0, 0)]
    roads = lines(ring, [(0, 9000), (8000, 9000)], ref=[1, 2])
    plan = dg.select_sites(roads, points([*ring[:3], (0, 9000)]), 2, by="ref", loop=True)
    assert plan.candidates.status[3] == "corridor failed"
    assert says(plan.warnings, "Corridor 2", "loop is set")


def test_when_all_fail_there_is_an_error(roads, plots):
    with pytest.raises(dg.DispersionError, match=r"No plan at all.*A1"):
        dg.select_sites(roads, plots, 50, by="ref")


def test_sites_close_together_on_two_corridors_are_pointed_out():
    roads = lines([(0, 0), (9000, 0)], [(9100, 100), (9100, 9000)], ref=["x", "y"])
    plan = dg.select_sites(
        roads, points([(0, 0), (9000, 0), (9100, 100), (9100, 9000)]), 2, by="ref"
    )
    assert says(plan.warnings, "different corridors", "site 2 on x and site 3 on y, 141 m")


def same_as_without(executor, roads, plots):
    plan = dg.select_sites(roads, plots, "stores", by="ref", executor=executor)
    expected = dg.select_sites(roads, plots, "stores", by="ref")
    return plan.sites.equals(expected.sites) and plan.warnings == expected.warnings


@pytest.mark.skipif(UNDER_WINE, reason="Wine can lose the empty message that wakes Python's pool")
def test_a_process_pool_gives_the_same_plan(roads, plots):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert same_as_without(pool, roads, plots)


@pytest.mark.skipif(UNDER_WINE, reason="Dask waits for ever for the coarse clock of Windows")
def test_a_dask_cluster_gives_the_same_plan(roads, plots):
    from distributed import Client

    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with Client(n_workers=2, **local) as client:
        assert same_as_without(client.get_executor(), roads, plots)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 4


def test_a_worker_that_dies_costs_only_its_corridor(roads, plots):
    class LosesTheFifthJob(Executor):
        jobs = 0

        def submit(self, work, *arguments):
            self.jobs, future = self.jobs + 1, Future()
            if self.jobs == 5:
                future.set_exception(OSError("gone"))
            else:
                future.set_result(work(*arguments))
            return future

    plan = dg.select_sites(roads, plots, 2, by="ref", executor=LosesTheFifthJob())
    assert set(plan.sites.route_id) == {"A1", "A3"}
    assert says(plan.warnings, "Corridor A2", "worker failed")
