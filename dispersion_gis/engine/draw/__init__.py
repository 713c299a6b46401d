"""The pictures of a plan as lists of shapes, for the report and for Matplotlib."""
