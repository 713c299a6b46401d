"""Value, demand and max_spacing with every other option, on routes, networks and the plane."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
import shapely

import dispersion_gis as dg

from ..made_up import lines, points
from .oracle import World

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LENGTH, SEEDS = 400, range(6)
GROUNDS = ("line", "loop", "network", "straight")
every_ground = pytest.mark.parametrize("ground", GROUNDS)
every_c = pytest.mark.parametrize("c", [1, 2, 3, 4])


def on_a_route(rng, count, loop):
    corners = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)] if loop else [(0, 0), (LENGTH, 0)]
    at = np.array([rng.randrange(0, LENGTH, 10) for _ in range(count)])
    apart = np.abs(at[:, None] - at)
    xy = shapely.get_coordinates(shapely.line_interpolate_point(shapely.LineString(corners), at))
    return [corners], xy, np.minimum(apart, LENGTH - apart) if loop else apart, at


def on_streets(rng, count):
    """A grid of 100 m with a few streets missing. Floyd and Warshall measure it in steps of 10."""
    streets = [((x, y), (x + 100, y)) for x in (0, 100) for y in (0, 100, 200)]
    streets += [
        ((x, y), (x, y + 100))
        for x in (0, 100, 200)
        for y in (0, 100)
        if not x or rng.random() < 0.6
    ]
    steps = [[tuple(xy) for xy in np.linspace(*street, 11).round().tolist()] for street in streets]
    nodes = sorted({xy for street in steps for xy in street})
    apart = np.where(np.eye(len(nodes)), 0, np.inf)
    for street in steps:
        at = [nodes.index(xy) for xy in street]
        apart[at[:-1], at[1:]] = apart[at[1:], at[:-1]] = 10
    for via in range(len(nodes)):
        apart = np.minimum(apart, apart[:, via, None] + apart[via])
    places = [rng.randrange(len(nodes)) for _ in range(count)]
    return streets, np.array(nodes)[places], apart[np.ix_(places, places)], None


def made_up(seed, ground, c, worth, *, cover=False):
    """The oracle's world, k, and the same as arguments."""
    rng = random.Random(f"{seed} {ground} {c} {worth} {cover}")
    n, old, people = rng.randint(c + 3, 9), rng.choice([0, 0, 1, 2]), 12 * (worth == "demand")
    if ground in ("line", "loop"):
        pieces, xy, apart, at = on_a_route(rng, n + old + people, ground == "loop")
        options = {"route": lines(*pieces, crs=None)}
    else:
        pieces, xy, apart, at = on_streets(rng, n + old + people)
        options = {"route": lines(*pieces, crs=None), "distance": ground}
    if ground == "straight":
        apart, options["route"] = np.linalg.norm(xy[:, None] - xy, axis=2), None
    world = World(apart, n, c, old, rng.choice([0, 0, 10, 30]))
    if rng.random() < 0.4:
        world.require, world.exclude = ([one] for one in rng.sample(range(n), 2))
    options |= {name: getattr(world, name) for name in ("c", "min_spacing", "require", "exclude")}
    options |= {"candidates": points(xy[:n], crs=None), "planar": True}
    options["existing"] = points(xy[n : n + old], crs=None) if old else None
    if worth == "value":
        world.value = options["candidates"]["worth"] = [rng.randint(-2, 6) for _ in range(n)]
        options["value"] = "worth"
    elif worth == "demand":
        offsets = np.array([rng.choice([0, 15, 70]) * (ground == "line") for _ in range(people)])
        world.weights, world.reach = [rng.randint(0, 9) for _ in offsets], 50 - offsets
        homes = points(xy[n + old :] + offsets[:, None] * [0, 1], crs=None, people=world.weights)
        options |= {"demand": homes, "demand_field": "people", "catchment": 50}
    if cover:
        options["max_spacing"] = rng.choice([100, 140, 220])
        away = np.abs(np.arange(2.5, LENGTH, 5)[:, None] - at[: n + old])
        away = np.minimum(away, LENGTH - away) if ground == "loop" else away
        near = (set(np.flatnonzero(row <= options["max_spacing"] / 2)) for row in away)
        world.must_serve = [some for one in near if (some := one - set(world.exclude))]
    return world, rng.randint(max(c + 1 - old, 2), n - 2), options


def check(world, k, floor, options):
    """Returns the plan, if there is one."""
    best = world.best(k, floor)
    if best is None:
        with pytest.raises(dg.InfeasibleError):
            dg.select_sites(k=k, **options)
        return None
    plan = dg.select_sites(k=k, **options)
    chosen = list(plan.sites.index)
    assert world.keeps_rules(chosen, floor)
    assert (world.merit(chosen), plan.optimal) == (best, True)
    assert plan.objective == pytest.approx(
        best[1] if best[1] < math.inf else math.nan, 1e-4, nan_ok=True
    )
    if plan.total_value is not None:
        assert plan.total_value == plan.value_bound == plan.sites.site_value.sum() == best[0]
    for row, swap in plan.replacements.iterrows():
        swapped = [row if at + 1 == swap.replaces else one for at, one in enumerate(chosen)]
        assert replace(world, require=[]).keeps_rules(
            swapped, floor * (k is not None or bool(world.value or world.weights))
        )
        assert swap.objective_m == pytest.approx(world.objective(swapped))
        assert swap.get("total_value", 0) == pytest.approx(world.total(swapped))
    return plan


@every_c
@every_ground
@pytest.mark.parametrize("worth", ["value", "demand"])
def test_the_best_total_under_a_floor(ground, c, worth):
    plans = []
    for seed in SEEDS:
        world, k, options = made_up(seed, ground, c, worth)
        usual = 0 if world.min_spacing else world.floor(k, 0.8)
        asked = [
            (k, None, usual),
            (k, "100%", world.floor(k, 1)),
            (k, 30 * c, 30 * c),
            (None, 40 * c, 40 * c),
        ]
        k, min_cost, floor = asked[seed % 4]
        plans.append(check(world, k, floor, {**options, "min_cost": min_cost}))
    assert sum(plan is not None for plan in plans) >= 2


@every_c
@pytest.mark.parametrize("ground", ["line", "loop"])
@pytest.mark.parametrize("worth", [None, "value", "demand"])
def test_closing_gaps(ground, c, worth):
    plans = []
    for seed in SEEDS:
        world, k, options = made_up(seed, ground, c, worth, cover=True)
        plans += [check(world, None, 0, options), check(world, k, 0, options)]
    assert sum(plan is not None for plan in plans) >= 2


@every_c
@pytest.mark.parametrize("ground", ["network", "straight"])
def test_spread_alone(ground, c):
    for seed in SEEDS:
        world, k, options = made_up(seed, ground, c, None)
        if check(world, k, 0, options) is None:
            continue
        floor = world.floor(k, 0.9)
        most = max(count for count in range(k, world.n + 1) if world.plans(count, floor))
        plan = dg.select_sites(min_cost=floor, **options)
        assert (len(plan.sites), world.merit(list(plan.sites.index))) == (
            most,
            world.best(most, floor),
        )


@every_c
@every_ground
def test_tradeoff_sweep_and_evaluate(ground, c):
    for seed in SEEDS[:2]:
        world, k, options = made_up(seed, ground, c, ["value", "demand"][seed % 2])
        if not world.plans(k):
            continue
        curve = dg.tradeoff(k=k, **options)
        assert np.allclose(curve[["objective_m", "total_value"]], world.frontier(k), atol=1e-3)
        assert [world.merit(sites)[::-1] for sites in curve.sites] == world.frontier(k)
        assert curve.optimal.all()

        swept = dg.sweep(k=[k, k + 1], min_cost="70%", **options)
        for row in swept.itertuples():
            best = world.best(row.k, world.floor(row.k, 0.7))
            assert row.note if best is None else row.total_value == best[0]

        del options["require"], options["exclude"]
        free, given = replace(world, require=[], exclude=[]), world.plans(k)[0]
        scored = dg.evaluate(sites=given, min_cost="70%", **options)
        floor = free.floor(k, 0.7)
        assert scored.total_value == world.total(given)
        assert scored.optimum.total_value == free.best(k, floor)[0]
        is_best = free.keeps_rules(given, floor) and world.total(given) == free.best(k, floor)[0]
        assert scored.optimal == is_best
