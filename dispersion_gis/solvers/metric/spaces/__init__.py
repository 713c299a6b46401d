"""The metrics: all that the general solver knows of a network, the plane, a matrix or a line."""
