"""Step 1, read: what the fronts share in turning a layer into arrays."""

from ..measure.surface import Earth, Plane
from . import coordinates
from .amounts import read_amounts
from .columns import find_column, id_text, name_column
from .layers import NOT_A_PLACE, Lines, Places, WhatIf, check_size, line_parts
from .row_lookup import RowFinder
