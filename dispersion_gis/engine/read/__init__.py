"""Step 1, read: what the fronts share in turning a layer into arrays."""

from ..measure.surface import Earth, Plane
from . import headers, separators
from .amounts import Amounts, read_amounts
from .columns import find_column, id_text, name_column, no_such_column
from .comparing import as_compared
from .coordinates import could_be_degrees
from .layers import NOT_A_PLACE, Lines, Places, WhatIf, check_size, line_parts, with_columns
from .operands import expression_amounts, read_operand
from .position_trials import Grid, outline
from .positions import PositionFinder
from .row_lookup import RowFinder
from .sheet import TablePositions, read_positions, type_columns
