"""Measuring: lengths on the ground, places along lines, and the distances between sites."""
