"""The workflow's tables as DataFrames, beside the user's own rows."""

from __future__ import annotations

import pandas as pd

from ..planning.delivery import Delivery
from .measuring import Measuring
from .source import Source, geo_frame


def frame_of(
    layer: str, delivery: Delivery, sources: dict[str, Source], measuring: Measuring
) -> pd.DataFrame:
    table = delivery.tables[layer]
    ours = pd.DataFrame(table.columns)
    if table.lines is not None:
        lines = [measuring.line_geometry(xy) for xy in table.lines]
        return geo_frame(ours, lines, measuring.output_crs)
    if table.source is None:
        return ours
    source = sources[table.source]
    rows = slice(None) if table.rows is None else table.rows
    theirs = source.attributes.iloc[rows].set_axis(delivery.names[table.source], axis=1)
    at = table.leading
    parts = [ours.iloc[:, :at], theirs.reset_index(drop=True), ours.iloc[:, at:]]
    shapes, name = measuring.shapes(source, rows), source.frame.geometry.name
    frame = geo_frame(pd.concat(parts, axis=1), shapes, measuring.output_crs, name)
    frame.index = theirs.index
    return frame
