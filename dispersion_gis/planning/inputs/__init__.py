"""What the fronts share in reading a layer: ids, names and coordinates in columns."""
