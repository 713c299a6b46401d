"""What programs can rely on, as plain data.

``python tests/released/interface.py FOLDER`` records the installed package there. Each folder
beside this file holds the records of one release, named after its commit. Never make them anew.
"""

import dataclasses
import inspect
import json
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import shapely
from click.testing import CliRunner

import dispersion_gis as dg
from dispersion_gis import solvers
from dispersion_gis.cli import main

CRS = "EPSG:25832"
ROAD = gpd.GeoDataFrame(
    {"ref": ["A"]}, geometry=[shapely.LineString([(5e5, 53e5), (5.1e5, 53e5)])], crs=CRS
)


def plots(*metres):
    where = [shapely.Point(5e5 + x, 53e5 + 10) for x in metres]
    return gpd.GeoDataFrame({"name": [f"at {x}" for x in metres]}, geometry=where, crs=CRS)


PLOTS, STORES = plots(0, 300, 3000, 3200, 5000, 9500, 10_000), plots(7000)


def arguments(function):
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
    ]


def public(module):
    found = {}
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isfunction(thing):
            found[name] = {"arguments": arguments(thing)}
        elif inspect.isclass(thing) and issubclass(thing, Exception):
            found[name] = {"bases": {base.__name__: {} for base in thing.__mro__}}
        elif inspect.isclass(thing):
            is_data = dataclasses.is_dataclass(thing) or issubclass(thing, tuple)
            found[name] = {"arguments": arguments(thing)} if is_data else {}
            for member in {*dir(thing), *getattr(thing, "__annotations__", ())}:
                value = getattr(thing, member, None)
                if not member.startswith("_"):
                    is_method = inspect.isfunction(value)
                    found[name][f".{member}"] = {"arguments": arguments(value)} if is_method else {}
        else:
            found[name] = {}
    return found


def flags(command):
    options = [one for one in command.params if one.param_type_name == "option"]
    return {
        "arguments": [
            [one.name, "POSITIONAL_ONLY", None if one.required else repr(one.default)]
            for one in command.params
            if one not in options
        ],
        **{
            name: "switch" if one.is_flag else "value"
            for one in options
            for name in (*one.opts, *one.secondary_opts)
        },
    }


def keys(value):
    if isinstance(value, list):
        return keys(value[0]) if value else {}
    return {key: keys(inner) for key, inner in value.items()} if isinstance(value, dict) else {}


def fields(path):
    with closing(sqlite3.connect(path)) as database:
        tables = database.execute("SELECT table_name FROM gpkg_contents").fetchall()
        columns = "SELECT name, type FROM pragma_table_info(?)"
        return {
            table: {
                name: "INTEGER" if kind == "MEDIUMINT" else kind
                for name, kind in database.execute(columns, [table])
            }
            for (table,) in tables
        }


def run_every_command(folder):
    """Return each command's JSON keys. The GeoPackages that it leaves hold every kind of layer."""
    path = str(folder / "plan.gpkg")
    for name, frame in {"road": ROAD, "plots": PLOTS, "stores": STORES}.items():
        frame.to_file(path, layer=name, VERSION="1.2")
    inputs = [path, path, "--route-layer", "road", "--layer", "plots", "--json"]
    everything = ["--existing", path, "--existing-layer", "stores", "--sweep", "2..3", "-o", path]
    lines = {
        "select": ["-k", "3", "--require", "at 3000", "--id-field", "name", *everything],
        "select by": ["-k", "2", "--by", "ref"],
        "evaluate": ["--sites-where", "name IN ('at 0', 'at 5000')"],
        "sweep": ["-k", "2..3"],
        "locate": ["-o", path],
    }
    demand = ["--demand", path, "--demand-layer", "plots", "--catchment", "1km"]
    network = ["--distance", "network", "--tradeoff", "--existing", path]
    network += ["--existing-layer", "stores", "-o", str(folder / "demand.gpkg")]
    lines["select demand"] = ["-k", "2", *demand, *network]
    lines["select gaps"] = ["--max-spacing", "3km", "-o", str(folder / "gaps.gpkg")]
    lines["tradeoff"] = ["-k", "2", *demand]
    found = {}
    for name, line in lines.items():
        done = CliRunner().invoke(main, [name.split()[0], *inputs, *line])
        assert done.exit_code == 0, done.output
        found[name] = keys(json.JSONDecoder().raw_decode(done.stdout, done.stdout.index("{"))[0])
    return found


def describe(folder):
    return {
        "library": public(dg),
        "solvers": public(solvers),
        "commands": {name: flags(command) for name, command in main.commands.items()},
        "json": run_every_command(folder),
        "layers": fields(folder / "plan.gpkg"),
        "layers with demand": fields(folder / "demand.gpkg"),
        "layers with gaps": fields(folder / "gaps.gpkg"),
    }


if __name__ == "__main__":
    target = Path(sys.argv[1])
    record = json.dumps(describe(target), indent=1, sort_keys=True)
    (target / "interface.json").write_text(record + "\n", "utf-8")
