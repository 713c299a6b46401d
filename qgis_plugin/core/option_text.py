"""Options that are typed or picked from a list, alike in the panel and in Processing."""

from __future__ import annotations

from typing import Any

from dispersion_gis.engine import Spec

from .qt import tr

K_FIELD = Spec(
    "k_field",
    None,
    "route column",
    frozenset(),
    "Attribute with k",
    "The route attribute that holds each corridor's own k.",
)
LOOP_CHOICES = (None, True, False)


def loop_labels() -> list[str]:
    return [tr("If the route is closed"), tr("Yes: close it"), tr("No: an open line")]


def hint(spec: Spec) -> str:
    hints = {
        "ids": tr("Separate them with semicolons."),
        "points": tr("As LON,LAT, separated by semicolons."),
    }
    return hints.get(spec.kind, "")


def from_text(spec: Spec, text: str) -> Any:
    if spec.kind in ("ids", "points"):
        return [part.strip() for part in text.split(";") if part.strip()]
    return text.strip() or None
