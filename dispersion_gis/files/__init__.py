"""Files and GeoDataFrames in, plain arrays for the workflow, and files out."""
