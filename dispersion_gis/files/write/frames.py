"""Turn the workflow's tables into DataFrames, with the user's own attributes beside our columns."""

from __future__ import annotations

import pandas as pd
import shapely

from ...engine.measure.contours import Rings
from ...engine.write.output import Output
from ...solvers.arrays import Array
from ..read.frame_reprojection import FrameReprojection
from ..read.source import Source, geo_frame


def frame_of(
    layer: str, output: Output, sources: dict[str, Source], reprojection: FrameReprojection
) -> pd.DataFrame:
    """Return one layer of the output. If it has geometry, that is in the candidates' CRS."""
    table = output.tables[layer]
    our_columns = pd.DataFrame(table.columns)
    if table.lines is not None:
        lines = [reprojection.line_geometry(xy) for xy in table.lines]
        return geo_frame(our_columns, lines, reprojection.output_crs)
    if table.points is not None:
        points = reprojection.point_geometry(table.points)
        return geo_frame(our_columns, points, reprojection.output_crs)
    if table.polygons is not None:
        areas = _multipolygons(table.polygons, reprojection)
        return geo_frame(our_columns, areas, reprojection.output_crs)
    if table.corners is not None:
        corners = reprojection.in_output_crs(table.corners.reshape(-1, 2))
        areas = shapely.polygons(corners.reshape(table.corners.shape))
        return geo_frame(our_columns, areas, reprojection.output_crs)
    if "sites" in table.columns:
        # A trade-off lists the sites of each plan. Row numbers become the user's own index.
        index = sources["candidates"].frame.index
        our_columns["sites"] = [index[rows].tolist() for rows in table.columns["sites"]]
    if table.source is None:
        return our_columns

    source = sources[table.source]
    rows = slice(None) if table.rows is None else table.rows
    attributes = source.attributes.iloc[rows].set_axis(output.names[table.source], axis=1)
    before = our_columns.iloc[:, : table.leading]
    after = our_columns.iloc[:, table.leading :]
    columns = pd.concat([before, attributes.reset_index(drop=True), after], axis=1)
    shapes = reprojection.shapes(source, rows)
    frame = geo_frame(columns, shapes, reprojection.output_crs, source.frame.geometry.name)
    frame.index = attributes.index
    return frame


def _multipolygons(rows: list[list[Rings]], reprojection: FrameReprojection) -> Array:
    """Return the polygons of each row as one geometry, in the output's CRS."""
    measured = [shapely.MultiPolygon([(rings[0], rings[1:]) for rings in row]) for row in rows]
    return shapely.transform(measured, reprojection.in_output_crs)
