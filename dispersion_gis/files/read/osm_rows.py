"""Apply the engine's decisions on OpenStreetMap data to an input: its tags, and its roads."""

from __future__ import annotations

from collections.abc import Sequence

from ...engine.read.osm_roads import WAYS_LAYER, route_rows
from ...engine.read.osm_tags import OsmTags
from ...engine.read.osm_ways import check_lines_remain
from .file_options import ReadingRequest
from .source import Source, typed_array


def add_named_tags(source: Source, texts: Sequence[str]) -> None:
    """Give a column to each tag that one of these names, filters or expressions uses."""
    tags = OsmTags(source.columns, source.values)
    if source.is_osm and len(source.layers) > 1:
        _fill_shared_columns(source, tags)
    _add_columns(source, tags, tags.named_in(texts))


def add_common_tags(source: Source) -> None:
    tags = OsmTags(source.columns, source.values)
    _add_columns(source, tags, tags.common())


def keep_route_rows(source: Source, request: ReadingRequest) -> None:
    """Remove the ways that are no roads, unless the user has chosen the lines."""
    if source.path is not None and set(source.layers) == {WAYS_LAYER}:
        rows, messages = route_rows(
            OsmTags(source.columns, source.values),
            source.path.name,
            is_chosen=request.where is not None,
            how=request.option("where"),
        )
        source.frame = source.frame.iloc[rows]
        source.notes += messages
    check_lines_remain(source.notes, has_lines=source.frame.geometry.notna().any())


def _add_columns(source: Source, tags: OsmTags, keys: list[str]) -> None:
    """Add a column for each of these tags, except for one that is called like the geometry."""
    if not keys:
        return
    geometry_name = source.frame.geometry.name
    source.frame = source.frame.copy(deep=False)  # pandas may take filtered rows for a view
    for key in keys:
        if key != geometry_name:
            source.frame[key] = typed_array(tags.values(key))


def _fill_shared_columns(source: Source, tags: OsmTags) -> None:
    """Complete the columns that only some of the joined layers had.

    For example, the areas have a column amenity, but the points have that tag in other_tags.
    """
    for column in source.columns:
        texts = tags.texts(column)
        if any(texts):
            cells = source.values(column)
            source.frame[column] = [cell or text for cell, text in zip(cells, texts)]
