"""Assemble a network with the junctions that really exist. Start reading at ``whole_network``.

The rule is: when in doubt, join. A search for the widest spread seeks out every missed junction,
and puts a site on each side of it. A false junction only makes the plan a little cautious.

These modules need SciPy. They use the words of the package ``assemble``, and also these:

way round
    The length of the shortest path over the lines between two places that lie close together.
link
    A straight connection between two places that is no line of the network. Paths may use it, but
    it is not drawn, has no part in the network's length, and no place is located on it.
doubt
    A place where the lines were not joined, although they may meet.

While a network is assembled, each piece counts as a feature of its own. So ``Graph.features`` holds
the numbers of pieces, and the ``LineTraits`` have a value for each piece.
"""
