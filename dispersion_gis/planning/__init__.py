"""The one workflow behind every front: survey, choose, tabulate, warn. Needs only NumPy.

Internal to the project: use the functions of ``dispersion_gis``.
"""
