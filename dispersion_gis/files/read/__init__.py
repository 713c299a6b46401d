"""Files and frames, read with GeoPandas and its kin."""
