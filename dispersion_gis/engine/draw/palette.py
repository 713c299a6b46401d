"""The colours of a plan. They are the same in QGIS, in pictures and in the report."""

# Places.
SITE = "#0b4f6c"  # dark blue
BOTTLENECK = "#d1495b"  # red: the closest sites of a plan for spread
EXISTING = "#c77f00"  # amber: existing sites, and also warnings
CANDIDATE = "#7d8a94"  # grey
LEFT_OUT = "#d5dade"  # light grey: candidates that could not be chosen
REPLACEMENT = "#2a9d8f"  # green: candidates that could replace a site

# Demand. The three differ in lightness, so they suit a grey print and colour-blind readers.
NEWLY_SERVED = "#0f8168"  # dark green
NOT_SERVED = "#a99ea5"  # medium grey
SERVED_ALREADY = "#f7c65a"  # light amber

# The insides of catchments. Their outlines have the colours of the sites.
NEW_CATCHMENT = "#dcefea"  # pale green
EXISTING_CATCHMENT = "#fdf3dc"  # pale amber

# Lines.
ROUTE = "#4a9cc7"  # blue
NETWORK = "#b5cfdf"  # light blue
PATH = "#1c7ed6"  # bright blue: the way from a site to its neighbour
BRIDGE = "#e8590c"  # orange: where a gap in the lines was bridged
GAP = "#9c36b5"  # purple: stretches that no site can serve

# The page.
INK = "#1d2730"  # text
FAINT_INK = "#66727c"  # less important text
RULE = "#dde3e8"  # the lines of tables and charts
LAND = "#f6f8f9"  # the background of a map
WHITE = "#ffffff"
