"""Step 2, assemble: turn a layer of lines, however it was drawn, into a route or a network.

Start reading at ``single_route``, or in the package ``network``. These words are used throughout:

piece
    One line of the layer, as it was drawn.
linework
    All the pieces of one corridor.
part
    Lines that are connected to each other: a connected component of the graph. The *main part* is
    the one with the greatest length.
bridge
    A straight segment that is added to close a gap. It is never a bridge of the real road.
dual road
    A road that is drawn as two lines, one for each direction. These are its *sides*, or
    carriageways, and the space between them is the median.
road width
    The greatest distance at which two lines count as the sides of one road.

A constant whose comment gives no other source was chosen by trial, on real routes and on the random
roads of ``benchmarks/carriageways.py``. Run that benchmark after changing one.
"""
