"""Step 1, read: turn the layers that a front has opened into arrays.

A front implements the protocols in ``input_layer``. It then calls ``read_in_order``, makes a
``Reprojection``, and gets its arrays from ``lines_and_places``. The other modules
find the header, the positions and the numbers in a table.

The names below are those that the QGIS plugin uses.
"""

from . import headers, separators
from .amounts import Amounts, read_amounts
from .column_types import type_columns
from .columns import find_column, id_text, name_column
from .comparing import as_compared
from .coordinates import could_be_degrees
from .guide import Guide
from .input_layer import (
    AreaRings,
    CoordinateSystem,
    LinePieces,
    PlacePoints,
    UnusableExpressionError,
    warn_of_doubt,
)
from .layer_arrays import lines_and_places
from .layers import Lines, Places, WhatIf, check_size, with_columns
from .matrix.ids import IdColumn, id_columns
from .matrix.reading import MATRIX_ROLES, read_matrix
from .matrix.table import MatrixTable, table_from_rows
from .matrix.travel import TravelMatrix
from .operands import expression_amounts, read_operand
from .osm_roads import WAYS_LAYER, route_rows
from .osm_scan import scan_osm
from .osm_tags import OTHER_TAGS, OsmTags, naming_texts
from .osm_ways import NODES_LAYER, OsmWays, check_lines_remain
from .positions import PositionFinder
from .raster import RASTER_SUFFIXES, Raster, RasterBand, Window, band_titles, check_raster_allowed
from .reading_order import read_in_order
from .reprojection import Reprojection, converted
from .row_lookup import RowFinder
from .sheet import TablePositions, table_positions
from .table_grids import TableGrid
