"""The search for the best total on a line or a loop, under a threshold on every cost.

It also solves every problem with ``max_spacing``, with or without a total. ``solve`` is the entry
point. A plan is a path through the sorted ``places``, under the rules in ``steps``. The dynamic
programme in ``longest_path`` is exact for c = 1, and bounds the ``beam_search`` for c ≥ 2.
``branch_and_bound`` runs both, and ``ties`` chooses among the best. See docs/value-algorithms.md.
"""
