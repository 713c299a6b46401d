"""Frames and files, written with GeoPandas and its kin."""
