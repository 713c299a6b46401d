"""Linework to one measured route, and points to chainage, offset and side. Needs only NumPy.

Internal to the project: use ``dispersion_gis.locate``.
"""
