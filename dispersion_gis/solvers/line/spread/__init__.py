"""The search for the widest spread on a line or a loop: the method "auto".

``search`` bisects on the threshold, and ``decision`` decides each threshold. For c ≤ 2 the decision
is the greedy in ``line/greedy.py``. For c ≥ 3 it is ``refinement``, which runs the dynamic
programme in ``cell_dp`` over ever finer ``cells``. Two shortcuts help it: ``enumeration`` and the
linear programme in ``relaxation``. ``evening`` breaks the last ties, and ``capacity`` finds the
most sites that fit. See docs/algorithms.md.
"""
