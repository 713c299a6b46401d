"""The whole workflow on plain arrays. CI also runs this with nothing but NumPy installed."""

import importlib
import pkgutil
import re
import subprocess
import sys

import numpy as np
import pytest

from dispersion_gis.engine.choose import workflow
from dispersion_gis.engine.locate.survey import make_survey
from dispersion_gis.engine.measure.surface import Earth
from dispersion_gis.engine.options import Options
from dispersion_gis.engine.progress import Monitor
from dispersion_gis.engine.read.layers import Lines, Places, WhatIf
from dispersion_gis.engine.write.output import plan_output
from dispersion_gis.engine.write.report import report_html

NEED_SCIPY = r"solvers\.metric\b|network_paths|assemble\.network\b"
DEGREE = 111_319.4908  # metres, along the equator


@pytest.mark.parametrize("package", ["solvers", "engine"])
def test_importing_it_brings_in_only_numpy(package):
    root = importlib.import_module(f"dispersion_gis.{package}")
    names = [one.name for one in pkgutil.walk_packages(root.__path__, f"{root.__name__}.")]
    names = [name for name in names if not re.search(NEED_SCIPY, name)]
    script = f"import sys, numpy; a = set(sys.modules); import {', '.join(names)};"
    script += "print([n for n, m in sys.modules.items() if n not in a and n.count('.') == 0"
    script += " and 'site-packages' in str(m) and n != 'dispersion_gis'])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_from_linework_to_report():
    pieces = [[(0, 0), (1, 0)], [(3, 0), (1.001, 0)], [(0.5, 0), (0.5, 0.1)], [(3, 0), (4, 0)]]
    lines = Lines(np.array(pieces, float).reshape(-1, 2), np.arange(8) // 2, np.arange(4), {})
    candidates = Places(np.column_stack([np.arange(0, 4, 0.25), np.full(16, 0.001)]))
    options = Options(k=4, c=2, min_spacing="90 km", sweep="2..5", start=(0, 0))
    survey = make_survey(
        Earth(),
        lines,
        {"candidates": candidates, "existing": Places(np.array([[4.0, 0]]))},
        options,
        Monitor(),
    )
    result = workflow.select(survey, options, WhatIf(excluded=np.array([1])), Monitor())
    output = plan_output(result, {"candidates": [], "existing": []}, {})
    assert output.tables["sites"].columns["chainage_m"] / DEGREE == pytest.approx([0, 1, 2, 3])
    assert "each at least 223 km from its 2 nearest, summed (proven best" in report_html(
        result, output
    )
