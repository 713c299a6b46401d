"""Which editor each kind of option gets."""

from __future__ import annotations

from typing import Callable

from dispersion_gis.engine import Spec

from .editors import (
    AmountEditor,
    ChoiceEditor,
    Editor,
    FieldEditor,
    FieldListEditor,
    FilterEditor,
    FlagEditor,
    PointEditor,
    SpeedEditor,
    TextEditor,
)
from .number_editors import (
    CountEditor,
    DistanceEditor,
    SiteCountEditor,
    SpreadEditor,
    ToleranceEditor,
)

EDITORS: dict[str, Callable[[Spec], Editor]] = {
    "k": SiteCountEditor,
    "count": CountEditor,
    "count from 0": CountEditor,
    "seconds": CountEditor,
    "distance": DistanceEditor,
    "tolerance": ToleranceEditor,
    "spacing": DistanceEditor,
    "floor": SpreadEditor,
    "point": PointEditor,
    "points": PointEditor,
    "flag": FlagEditor,
    "yes or no": ChoiceEditor,
    "method": ChoiceEditor,
    "metric": ChoiceEditor,
    "units": ChoiceEditor,
    "travel": ChoiceEditor,
    "measure": ChoiceEditor,
    "speed": SpeedEditor,
    "filter": FilterEditor,
    "column": FieldEditor,
    "route column": FieldEditor,
    "columns": FieldListEditor,
    "value": AmountEditor,
    "demand column": AmountEditor,
}


def editor_for(spec: Spec) -> Editor:
    """Return a new editor for the option. A kind that is not listed is typed as text."""
    make_editor = EDITORS.get(spec.kind, TextEditor)
    return make_editor(spec)
