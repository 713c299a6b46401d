"""What the fronts share in writing a plan: GeoPackage, styles, drawings and the report."""
