"""Step 1, read: what the fronts share in turning a layer into arrays."""

from ..measure.surface import Earth, Plane
from . import coordinates
from .columns import find_column, id_text, name_column
from .given_sites import merge_sites
from .layers import NOT_A_PLACE, Lines, Places, WhatIf, check_size
from .row_lookup import RowFinder
