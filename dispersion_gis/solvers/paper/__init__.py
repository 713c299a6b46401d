"""The algorithms of the paper, as published but for one correction (see ``pcs_dp``).

The paper is "Efficient Algorithms for the Partial Sum Dispersion Problem", by Akagi, Araki,
Ishikawa and Nakano.

=======  ==========================================  =================  =================
Section  Result                                      Module             Time
=======  ==========================================  =================  =================
2.1      Algorithm 1, Theorem 1 (c = 2)              ``pcs_dp``         O(k·n³)
2.1      Lemmas 1 to 3, Theorem 2 (c = 2)            ``p2s_dp``         O(k·n²·log n)
2.2      Algorithm 2, Theorems 3 to 5 (c = 2)        ``matrix_search``  O(n·log n)
3        Lemmas 6 to 10, Theorem 6 (any c)           ``pcs_dp``         O(k·n^(c+1))
4        The brute force of the conclusion (any c)   ``exhaustive``     O((n - c)^(k - c))
=======  ==========================================  =================  =================

Each module has ``choose``, which returns indices into the sorted positions, and
``seconds_and_bytes``, a rough estimate by which a hopeless size is refused at once. The default
method, "auto", is in ``line/spread``. It builds on Algorithm 2 and Lemma 7.
"""

from .methods import METHODS, run

__all__ = ["METHODS", "run"]
