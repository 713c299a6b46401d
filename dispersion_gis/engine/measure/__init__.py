"""Measuring: the ground, a route's chainage, and the distances between sites."""
