"""Of a file's layers, take those that are named, or the only one that fits."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import Callable

import numpy as np
import pandas as pd
import shapely

from ...engine.read.position_messages import UndecidedError
from ...engine.transition import Caution
from ...engine.wording import counted, listed
from ...solvers.errors import InputError
from .file_options import Request
from .source import Source, geo_frame, stacked

GEOMETRY, TITLED_TABLE, TABLE, UNREAD = range(4)  # the order in which layers are tried
ANYTHING = frozenset({0, 1, 2})


@dataclass(eq=False)
class Layer:
    path: tuple[str, ...]  # the folders that it lies in, and its name
    read: Callable[[], Source]
    rank: int = GEOMETRY
    peek: Callable[[], frozenset[int]] | None = None  # a quick answer to ``holds``
    is_notable: bool = True  # if it is passed over
    error: InputError | None = None

    @cached_property
    def source(self) -> Source:
        return self.read()

    @cached_property
    def holds(self) -> frozenset[int]:
        """0 for points, 1 for lines, 2 for areas."""
        try:
            return self.peek() if self.peek else dimensions_of(self.source.frame.geometry.array)
        except InputError as error:
            self.error = error
            return ANYTHING if isinstance(error, UndecidedError) else frozenset()

    def inside(self, *folders: str) -> Layer:
        return replace(self, path=(*folders, *self.path))


def dimensions_of(geometry: object) -> frozenset[int]:
    return frozenset(shapely.get_dimensions(shapely.get_parts(np.asarray(geometry))).tolist())


def read_chosen(path: Path, layers: list[Layer], request: Request) -> Source:
    shared = _shared_depth(layers)
    names = {one: "/".join(one.path[shared:]) for one in layers}
    notes: list[str] = []
    if request.layer is not None:
        found = (one for name in request.layer for one in _named(name, path, names, request))
        chosen = list(dict.fromkeys(found))
    elif len(layers) == 1:
        chosen = layers
    else:
        chosen = [_only_fitting(path, names, request, notes)]
    if len(chosen) == 1:
        source = chosen[0].source
    else:
        source = _together({one: names[one] for one in chosen}, path, request)
    source.notes += notes
    return source


def _shared_depth(layers: Collection[Layer]) -> int:
    """The folders that hold all the layers need no mention."""
    levels = zip(*(one.path[:-1] for one in layers))
    return len(list(takewhile(lambda level: len(set(level)) == 1, levels)))


def _wanted(request: Request) -> list[set[int]]:
    return [{1}, {2}] if request.role == "route" else [{0, 2}]


def _named(name: str, path: Path, names: dict[Layer, str], request: Request) -> list[Layer]:
    """A layer with all that lies under it, by as much of its path as tells it from the others."""
    typed = name.replace("\\", "/").strip("/")
    nodes = {one.path[: end + 1] for one in names for end in range(len(one.path))}
    shared = _shared_depth(names)
    found = [node for node in nodes if "/".join(node[shared:]) == typed] or [
        node for node in nodes if f"/{'/'.join(node)}".lower().endswith(f"/{typed.lower()}")
    ]
    found = [node for node in found if not any(node[: len(one)] == one != node for one in found)]
    option, choices = request.option("layer"), ", ".join(dict.fromkeys(names.values()))
    if len(found) > 1:
        raise InputError(
            f"{path} has several layers called {name!r}. Set {option} to one or more of: {choices}."
        )
    if not found and typed.lower() == path.stem.lower() and len(names) == 1:
        return list(names)
    if not found and "," in name:
        parts = filter(None, map(str.strip, name.split(",")))
        return [one for part in parts for one in _named(part, path, names, request)]
    if not found:
        raise InputError(f"{path} has no layer {name!r}. Set {option} to one of: {choices}.")
    under = [one for one in names if one.path[: len(found[0])] == found[0]]
    if len(under) == 1:
        return under
    fitting = ([one for one in under if one.holds & kinds] for kinds in _wanted(request))
    chosen = next(filter(None, fitting), under[:1])
    for one in under:
        if one.error and one.is_notable and one not in chosen:
            chosen[0].source.notes.append(f"Not read, in {path.name}: {names[one]}. {one.error}")
    return chosen


def _only_fitting(path: Path, names: dict[Layer, str], request: Request, notes: list[str]) -> Layer:
    option = request.option("layer")
    own = [one for one, name in names.items() if name == "sites" == request.role]
    if len(own) == 1:
        return own[0]
    for rank in (GEOMETRY, TITLED_TABLE, TABLE):
        for kinds in _wanted(request):
            fitting = [one for one in names if one.rank == rank and one.holds & kinds]
            if len(fitting) > 1:
                raise InputError(
                    f"Several layers of {path} could be {request.noun}: "
                    f"{', '.join(dict.fromkeys(names[one] for one in fitting))}. Choose one with "
                    f"{option}, or take several together by naming each, or their folder."
                )
            if not fitting:
                continue
            others = [
                name
                for one, name in names.items()
                if one.is_notable and (one.rank > rank or one.error) and one is not fitting[0]
                if request.role != "route" or one.rank in (GEOMETRY, UNREAD)
            ]
            if others:
                is_doubtful = any(
                    one.rank in (TITLED_TABLE, UNREAD) for one in names if names[one] in others
                )
                note = (
                    f"Of {path.name}, {names[fitting[0]]} was read as {request.noun}. Not read: "
                    f"{listed(others, len(others))}. To take others, set {option}."
                )
                notes.append(Caution(note) if is_doubtful else note)
            return fitting[0]
    errors = [one.error for one in names if one.error and one.is_notable]
    if len(errors) == 1:
        raise errors[0]
    raise InputError(
        f"No layer of {path} holds {'lines' if request.role == 'route' else 'points'} for "
        f"{request.noun}; it has: {', '.join(list(names.values())[:40]) or 'none'}. Give another "
        f"file, or name a layer with {option} to learn why it does not fit."
    )


def _mixed_currencies(sources: list[Source], spelling: dict[str, object]) -> dict[object, str]:
    found: dict[object, set[str]] = {}
    for name, currency in (pair for one in sources for pair in one.currencies.items()):
        found.setdefault(spelling.get(str(name).lower(), name), set()).add(currency)
    return {
        name: f"In {name!r}, the layers have different currencies ({', '.join(sorted(used))}), and "
        "their numbers are taken as they stand. Convert them to one."
        for name, used in found.items()
        if len(used) > 1
    }


def _together(names: dict[Layer, str], path: Path, request: Request) -> Source:
    """In the first one's CRS, with an attribute that says where each row came from."""
    sources = [one.source for one in names]
    known = [one.frame.crs is not None for one in sources]
    if any(known) and not all(known) and request.crs is None:
        raise InputError(
            f"The layer {list(names.values())[known.index(False)]} of {path} has no CRS, so it "
            f"cannot join the others. Give it one, or set {request.option('crs')} for all."
        )
    crs, spelling = sources[0].frame.crs, dict[str, object]()
    tables, shapes, reasons = [], list[object](), {}
    for source in sources:
        geometry, table = source.frame.geometry, source.attributes
        reasons.update({len(shapes) + row: why for row, why in source.reasons.items()})
        shapes += list(geometry.to_crs(crs) if all(known) and request.crs is None else geometry)
        if len({str(name).lower() for name in table}) == table.shape[1]:
            table = table.rename(columns=lambda name: spelling.setdefault(str(name).lower(), name))
        tables.append(table)
    table, label = stacked(tables).reset_index(drop=True), "layer"
    while label in (str(name).lower() for name in table):
        label = f"source_{label}"
    table[label] = pd.Series(names.values()).repeat([len(one) for one in tables]).to_numpy()
    parts = (f"{name} ({counted(len(one), 'row')})" for name, one in zip(names.values(), tables))
    note = f"Taken together from {path.name}, as {request.noun}: {listed(parts, len(names))}."
    mixed = _mixed_currencies(sources, spelling)
    return Source(
        geo_frame(table, shapes, crs),
        layers=tuple(name for one in sources for name in one.layers),
        reasons=reasons,
        notes=[note, *mixed.values(), *(note for one in sources for note in one.notes)],
        doubts={name: doubt for one in sources for name, doubt in one.doubts.items()} | mixed,
        crs_is_assumed=any(one.crs_is_assumed for one in sources),
        read_from="; ".join(dict.fromkeys(one.read_from for one in sources if one.read_from)),
    )
