"""Pictures as lists of shapes, for the report and for Matplotlib."""
