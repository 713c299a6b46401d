"""Step 5, write: a result's tables, the GeoPackage, spreadsheets and the report."""

from ..choose.headline import (
    branches_left_out,
    date_of,
    explanation,
    headline,
    title_of,
    value_noun,
)
from ..choose.site_warnings import warnings_of
from ..draw import palette
from ..draw.strip import draw_strips
from ..read.layers import Table
from . import geopackage, listing, qgis_styles, spreadsheet, staging, tables
from .assumptions import assumptions
from .field_names import safe_names
from .listing import Listing
from .output import SOURCES, Output, located_output, plan_output
from .plan_workbook import plan_workbook
from .report import plans_html, report_html
from .xlsx import Sheet, workbook_bytes
