"""The workflow's tables as DataFrames, beside the user's own rows."""

from __future__ import annotations

import pandas as pd

from ...engine.write.output import Output
from ..read.frame_reprojection import FrameReprojection
from ..read.source import Source, geo_frame


def frame_of(
    layer: str, output: Output, sources: dict[str, Source], reprojection: FrameReprojection
) -> pd.DataFrame:
    table = output.tables[layer]
    ours = pd.DataFrame(table.columns)
    if table.lines is not None:
        lines = [reprojection.line_geometry(xy) for xy in table.lines]
        return geo_frame(ours, lines, reprojection.output_crs)
    if "sites" in table.columns:  # of a trade-off: rows become the user's own index
        index = sources["candidates"].frame.index
        ours["sites"] = [index[rows].tolist() for rows in table.columns["sites"]]
    if table.source is None:
        return ours
    source = sources[table.source]
    rows = slice(None) if table.rows is None else table.rows
    theirs = source.attributes.iloc[rows].set_axis(output.names[table.source], axis=1)
    at = table.leading
    parts = [ours.iloc[:, :at], theirs.reset_index(drop=True), ours.iloc[:, at:]]
    shapes, name = reprojection.shapes(source, rows), source.frame.geometry.name
    frame = geo_frame(pd.concat(parts, axis=1), shapes, reprojection.output_crs, name)
    frame.index = theirs.index
    return frame
