"""Step 6, write: a result's tables, the GeoPackage, spreadsheets and the report."""

from ..draw import demand_dots, demand_legend, map_content, palette
from ..draw.strip import draw_strips
from ..explain.doubt_warnings import joining_options
from ..explain.facts import Fact, facts
from ..explain.headline import headline
from ..explain.plan_messages import messages_of
from ..explain.terms import date_of, spread_meaning, title_of, value_noun
from ..result_table import Table, line_parts
from . import geopackage, listing, qgis_styles, spreadsheet, staging, tables
from .assumptions import assumptions
from .demand_table import RASTER_AMOUNT
from .field_names import safe_names
from .listing_builder import Listing
from .output import SOURCES, Output, located_output, plan_output, with_catchments
from .plan_workbook import plan_workbook
from .report import plans_html, report_html
from .xlsx import Sheet, workbook_bytes
