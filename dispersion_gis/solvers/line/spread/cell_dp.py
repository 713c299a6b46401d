"""A relaxed dynamic programme over cells, which can prove a threshold out of reach for c ≥ 3.

Layer r holds the ways to place ranks 0..r. A *state* is the cells of its last c - 1 ranks. It
carries lower limits on its last c sites, and on the block sums that later windows will subtract.
Lower limits are never worse, so all the ways into a state merge into their minimum. Each window is
scored at the most favourable ends of its cells (``cell_limits`` does that). Every real plan thus
keeps a path through the layers, and an empty layer proves the threshold out of reach.

When every cell is one place, the limits are the true values, merging keeps the earliest first
site, and the pass is exact. It then has O(k·n^(c-1)) states. On a loop a state also remembers the
cells of the first c ranks, and c further layers must use those cells again, one lap on.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array, expand
from ...clock import Clock
from ..grid import HUGE
from .cell_limits import CellLimits, PaddedPlaces, States
from .cells import RankCells

MOST_LAYER_ENTRIES = 12_000_000  # in one layer's table: 96 MB, and filled well within a second

# The largest table of codes that is still quicker than a sort. Chosen by trial.
CODES_A_COLUMN = 8
SPARE_CODES = 1024


class TooManyStates(Exception):
    """A pass would need more states than it is allowed. Never reaches the caller."""


@dataclass(frozen=True)
class PassResult:
    """What is left after a pass that has found a path."""

    cells: RankCells  # those on some path, without the places that are too early
    path: Array  # one path: an index into ``cells`` for each rank
    states: int  # how many the pass has made


class _Layer(NamedTuple):
    """What the way back needs to know about the step from the old states to the new ones.

    Old states that differ only in their oldest cell form a group, and share their successors.
    """

    old_group: Array  # of each old state; -1 if it has no successor
    old_first_cell: Array  # an old state leads to its group's new states from this cell on
    old_second_site: Array  # its limit on the oldest site that its successors still hold
    group: Array  # for each new state: the group that it comes from
    cell: Array  # its newest cell
    site: Array  # its lower limit on the newest site
    block_sum: Array  # its lower limit on the newest block sum


def run_pass(
    places: PaddedPlaces,
    cells: RankCells,
    *,
    threshold: int,
    spacing: int,
    most_states: int,
    clock: Clock,
) -> PassResult | None:
    """Run the programme once. Return None if no plan within the cells keeps both rules."""
    grid = places.grid
    limits = CellLimits(places, cells, threshold, spacing)
    layer_count = grid.site_count + grid.c if grid.loop_length else grid.site_count
    states = limits.start_state()
    layers = []
    states_made = 0
    for rank in range(layer_count):
        clock.check()
        step = _next_layer(limits, states, rank, most_states - states_made)
        if step is None:
            return None
        states, layer = step
        layers.append(layer)
        states_made += len(layer.cell)

    trimmed = _trim_to_paths(limits, cells, layers, clock)
    is_on_a_path = trimmed.first <= trimmed.last
    index_among_kept = np.cumsum(is_on_a_path) - 1
    path = _earliest_path(layers, clock)[: grid.site_count] - grid.c
    return PassResult(trimmed.only(is_on_a_path), index_among_kept[path], states_made)


def _next_layer(
    limits: CellLimits, old: States, rank: int, most_states: int
) -> tuple[States, _Layer] | None:
    """Return the states that place this rank too, and the record of the step; None if none do."""
    c = limits.grid.c
    onward = limits.next_site(old, rank)
    going_on = np.flatnonzero(onward.is_possible)
    if not len(going_on):
        return None

    remembered_cells = np.concatenate([old.head, old.tail[1:]]).take(going_on, axis=1)
    member_of_group, old_groups = _group_equal_columns(remembered_cells)
    # The lower limits that a successor inherits: c rows of sites, and then the block sums.
    inherited = np.vstack([old.sites[1:], onward.site, old.sums[1:], onward.block_sum])
    group, cell, merged = _merge_successors(
        group=old_groups,
        first_cell=onward.first_cell[going_on],
        stop_cell=onward.stop_cell[going_on],
        lower_limits=inherited.take(going_on, axis=1),
        most_states=most_states,
    )
    new_cells = np.concatenate([remembered_cells.take(member_of_group[group], axis=1), cell[None]])
    head = new_cells[: len(old.head)]
    if limits.grid.loop_length and rank < c:
        head = np.concatenate([head, cell[None]])
    new = States(head, tail=new_cells[len(old.head) :], sites=merged[:c], sums=merged[c:])

    limits.tighten(new)
    possible = np.flatnonzero(limits.are_possible(new, rank))
    if not len(possible):
        return None
    if len(possible) < len(cell):
        new = new.only(possible)

    old_group = np.full(len(onward.site), -1, dtype=np.int32)
    old_group[going_on] = old_groups
    layer = _Layer(  # 32-bit copies, because every layer is kept until the pass ends
        old_group=old_group,
        old_first_cell=onward.first_cell.astype(np.int32),
        old_second_site=old.sites[1].astype(np.int32),
        group=group[possible].astype(np.int32),
        cell=new.tail[-1].astype(np.int32),
        site=new.sites[-1].astype(np.int32),
        block_sum=new.sums[-1].copy(),
    )
    return new, layer


def _group_equal_columns(table: Array) -> tuple[Array, Array]:
    """Group the equal columns of a table. Return one column of each group, and each one's group."""
    table = table - table.min(axis=1, keepdims=True)
    column_count = table.shape[1]
    # Read each column as the digits of one number, its code, which lies below ``code_limit``.
    code = np.zeros(column_count, dtype=np.int64)
    code_limit = 1
    for digits, base in zip(table, (table.max(axis=1) + 1).tolist()):
        if code_limit * base >= HUGE:
            _, code = np.unique(code, return_inverse=True)
            code_limit = column_count
        code = code * base + digits
        code_limit *= base
    # A table with an entry for every code is quicker than a sort, unless it is mostly empty.
    if code_limit > CODES_A_COLUMN * column_count + SPARE_CODES:
        _, code = np.unique(code, return_inverse=True)
        code_limit = column_count
    column_of_code = np.full(code_limit, -1)
    column_of_code[code] = np.arange(column_count)
    is_used = column_of_code >= 0
    group_of_code = np.cumsum(is_used) - 1
    return column_of_code[is_used], group_of_code[code]


def _merge_successors(
    *, group: Array, first_cell: Array, stop_cell: Array, lower_limits: Array, most_states: int
) -> tuple[Array, Array, Array]:
    """Make one new state for each group and each cell that a member of the group may enter.

    The arguments have an entry, or a column, for each old state. Returns each new state's group,
    its cell, and its column of limits: the minimum over the members whose first cell is no later.
    """
    group_count = int(group.max()) + 1
    group_first = np.full(group_count, HUGE)
    group_stop = np.zeros(group_count, dtype=np.int64)
    np.minimum.at(group_first, group, first_cell)
    np.maximum.at(group_stop, group, stop_cell)
    cell_counts = group_stop - group_first
    shape = (len(lower_limits), int(cell_counts.max()), group_count)  # limit, cell offset, group
    if cell_counts.sum() > most_states or math.prod(shape) > MOST_LAYER_ENTRIES:
        raise TooManyStates

    # Enter each old state at its first cell. A running minimum carries it to the later cells.
    table = np.full(shape, HUGE)
    flat_table = table.reshape(len(lower_limits), -1)
    entries = (first_cell - group_first[group]) * group_count + group
    for row, limits in zip(flat_table, lower_limits):
        np.minimum.at(row, entries, limits)
    np.minimum.accumulate(table, axis=1, out=table)

    new_group, offset = expand(cell_counts)
    merged = flat_table.take(offset * group_count + new_group, axis=1)
    return new_group, group_first[new_group] + offset, merged


def _trim_to_paths(
    limits: CellLimits, cells: RankCells, layers: list[_Layer], clock: Clock
) -> RankCells:
    """Raise each cell's first place, and the least block sums, to what some whole path allows.

    A cell that lies on no path to the last layer gets a first place beyond its last.
    """
    c = limits.grid.c
    nowhere = len(limits.places.positions)
    first: Array = np.full(len(limits.cell_first), nowhere, dtype=np.int32)
    least_sums = cells.least_sums.copy()
    on_a_path = np.ones(len(layers[-1].cell), dtype=bool)  # for each state of the current layer
    for rank, layer in reversed(list(enumerate(layers))):
        clock.check()
        used_cells = layer.cell[on_a_path]
        np.minimum.at(first, used_cells, layer.site[on_a_path])
        block_start = rank - limits.grid.block + 1
        if 0 <= block_start < len(least_sums):
            least_sums[block_start] = layer.block_sum[on_a_path].min()
        # One spare entry at the end stays -1, for the old states whose group is -1.
        last_used_cell = np.full(layer.old_group.max() + 2, -1, dtype=np.int32)
        np.maximum.at(last_used_cell, layer.group[on_a_path], used_cells)
        on_a_path = layer.old_first_cell <= last_used_cell[layer.old_group]
    unpadded_first = first[c : c + len(cells)].astype(np.intp) - c
    return replace(cells, first=unpadded_first, least_sums=least_sums)


def _earliest_path(layers: list[_Layer], clock: Clock) -> Array:
    """Return a padded cell for each layer, traced through the states with the lowest limits."""
    path = np.empty(len(layers), dtype=np.intp)
    state = int(layers[-1].block_sum.argmin())
    for rank, layer in reversed(list(enumerate(layers))):
        clock.check()
        path[rank] = layer.cell[state]
        leads_here = (layer.old_group == layer.group[state]) & (layer.old_first_cell <= path[rank])
        predecessors = np.flatnonzero(leads_here)
        state = int(predecessors[layer.old_second_site[predecessors].argmin()])
    return path
