"""With NumPy 1.x on Windows the default integer has 32 bits. Elsewhere that is simulated."""

import numpy as np
import pytest

from dispersion_gis.solvers import solve
from dispersion_gis.solvers.line.grid import make_grid_problem
from dispersion_gis.solvers.line.swaps import nearby_swaps


@pytest.fixture(autouse=True)
def narrow_default(monkeypatch):
    """Let ``np.arange`` and ``np.full`` return 32-bit integers where no type is asked for."""

    def narrowed(make):
        def made(*arguments, **keywords):
            array = make(*arguments, **keywords)
            is_default = not keywords and type(arguments[-1]) is int and array.dtype == np.int64
            return array.astype(np.int32) if is_default and abs(arguments[-1]) < 2**31 else array

        return made

    for name in ("arange", "full"):
        monkeypatch.setattr(np, name, narrowed(getattr(np, name)))


@pytest.mark.parametrize("c", [1, 2, 3])
def test_the_dynamic_programme_keeps_whole_costs(c):
    line = np.random.default_rng(c).integers(0, 100, 12)
    found = solve(line, 6, c, method="pcs-dp")
    best = solve(line, 6, c, method="exhaustive")
    assert found.objective == best.objective


def test_no_site_repeats_once_k_times_n_passes_32_bits():
    best = solve(np.linspace(0, 99_998, 99_999), 50_000, time_limit=0)
    assert best.indices.tolist() == list(range(0, 99_999, 2))


def test_no_replacement_is_lost_once_k_times_n_passes_32_bits():
    """Site numbers 2**32 / n apart would share a key, and with it their order."""
    line = np.linspace(0, 131_071, 131_072)
    sites = np.arange(0, 131_072, 2)
    rules = {"min_spacing": 0, "existing": line[:0], "loop_length": None, "preference": line}
    swaps = nearby_swaps(make_grid_problem(line, len(sites), 1, required=sites, **rules), 1)
    assert swaps.site.tolist() == np.repeat(sites, 2)[1:].tolist()
