"""Options that are typed or picked from a list. The panel and Processing treat them alike."""

from __future__ import annotations

from typing import Any

from dispersion_gis.engine import Spec

from .qt import tr

# In a script, k is a number or the name of an attribute. In QGIS the two need different boxes.
K_FIELD = Spec(
    name="k_field",
    default=None,
    kind="route column",
    jobs=frozenset(),
    label="Attribute with k",
    help="The route attribute that holds each corridor's own k.",
)
LOOP_CHOICES = (None, True, False)  # the values of the option ``loop``
LIST_KINDS = ("ids", "points")  # the kinds of option that are typed with semicolons


def loop_labels() -> list[str]:
    """Return the label of each of LOOP_CHOICES."""
    return [tr("If the route is closed"), tr("Yes: close it"), tr("No: an open line")]


def hint(spec: Spec) -> str:
    """Return a sentence on how to type the option, or "" if it needs none."""
    hints = {
        "ids": tr("Separate them with semicolons."),
        "points": tr("As LON,LAT, separated by semicolons."),
    }
    return hints.get(spec.kind, "")


def from_text(spec: Spec, text: str) -> Any:
    """Return the option's value for typed text: a list of parts, the text, or None if blank."""
    if spec.kind in LIST_KINDS:
        parts = [part.strip() for part in text.split(";")]
        return [part for part in parts if part]
    return text.strip() or None
