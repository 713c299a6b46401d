"""The height of each vertex of the lines, from attributes for their two ends or from Z values."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array, run_starts
from .input_layer import LinePieces
from .line_traits import Attributes

LEVEL_HEIGHT = 5.0  # metres: the height that stands for one numbered level
HIGHEST_CODE = 9  # larger numbers are heights, and not the numbers of levels

# As in F_ZLEV, F_ELEV and startGradeSeparation. A shapefile cuts the last one to "startGrade".
START_NAME = re.compile(r"(?P<end>f|from|start)(?P<word>z?level|zlev|elev|grade.*)")
OTHER_END = {"f": "t", "from": "to", "start": "end"}


class Heights(NamedTuple):
    """The heights of the vertices. Only their differences matter."""

    metres: Array  # for each vertex; NaN if it is not known
    source: str  # where they come from, in words
    are_levels: bool  # they come from numbered levels, which have no error of measurement

    def only(self, which: Array) -> Heights:
        return self._replace(metres=self.metres[which])


def read_heights(pieces: LinePieces, attributes: Attributes) -> Heights | None:
    """Return the height of each vertex, or None if the layer shows no difference in height."""
    names = _names_of_end_levels(attributes)
    if names is not None:
        at_ends = np.column_stack([attributes.numbers(name) for name in names])
        if _varies(np.nan_to_num(at_ends)):
            known = at_ends[~np.isnan(at_ends)]
            are_levels = bool((known % 1 == 0).all() and np.abs(known).max() <= HIGHEST_CODE)
            if are_levels:  # an empty cell stands for the ground
                at_ends = np.nan_to_num(at_ends) * LEVEL_HEIGHT
            metres = _between_ends(pieces, at_ends)
            source = " and ".join(str(attributes.titles[name]) for name in names)
            return Heights(metres, source, are_levels)
    if _varies(pieces.z):
        return Heights(pieces.z, "the Z values", are_levels=False)
    return None


def _names_of_end_levels(attributes: Attributes) -> tuple[str, str] | None:
    """Return the attributes with the levels of a line's start and of its end, if there are any."""
    for start_name in sorted(attributes.titles):
        match = START_NAME.fullmatch(start_name)
        if match is None:
            continue
        beginning = OTHER_END[match["end"]] + match["word"]
        for end_name in sorted(attributes.titles):
            if end_name.startswith(beginning):
                return start_name, end_name
    return None


def _varies(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and known.min() < known.max())


def _between_ends(pieces: LinePieces, at_ends: Array) -> Array:
    """Return a height for each vertex, which changes evenly from its row's start to its end."""
    row = pieces.rows[pieces.piece]
    firsts = run_starts(row)
    counts = np.diff(firsts, append=len(row))
    rank = np.arange(len(row)) - np.repeat(firsts, counts)
    share = rank / np.repeat(np.maximum(counts - 1, 1), counts)
    return at_ends[row, 0] + share * (at_ends[row, 1] - at_ends[row, 0])
