"""The solvers for candidates on a line or a loop. They need only NumPy.

``solve`` has the entry points. ``spread/`` finds the plan with the widest spread, and ``value/``
the plan with the best total. The other modules hold what both use. Start with ``grid`` and
``windows``.

These words have one meaning in the whole package:

free site
    A site that the search chooses.
fixed site
    An existing or a required site.
counted site
    A site whose cost is in the objective: a free or a required one.
place
    A candidate or a fixed site.
rank
    The number of a site within its plan, in order along the line, from 0.
window
    c + 1 consecutive sites of a plan.
block
    ⌈c/2⌉ consecutive sites. The sum of their positions is a *block sum*.
threshold
    A cost that every counted site has to reach.
"""
