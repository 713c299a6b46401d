"""Sets aside the settings that do not fit a newly chosen layer, until a layer fits them again."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

from ..core.fitting import BOUND_TO, LayerFit
from ..core.qt import tr
from .editors import Editor
from .layer_row import LayerRow


class Setting(NamedTuple):
    name: str
    label: str
    kind: str
    value: Any  # as the editors store it
    change: Callable[[Any], None]


class UnfittingSettings:
    def __init__(self, layers: dict[str, LayerRow], editors: dict[str, Editor]) -> None:
        self._layers = layers
        self._editors = editors
        self._set_aside: dict[str, Any] = {}

    def forget(self, *names: str) -> None:
        """Never bring these settings back. Without names, that holds for all."""
        for name in names or list(self._set_aside):
            self._set_aside.pop(name, None)

    def sort_out(self, role: str) -> str:
        """Fit the settings to this role's layer. Return a message if any were set aside."""
        layer = self._layers[role].layer
        if layer is None:
            return ""
        fit = LayerFit(layer)
        unfitting = []
        for setting in self._settings(role):
            earlier = self._set_aside.pop(setting.name, None)
            value = setting.value or earlier
            if not value:
                continue
            if fit.fits(setting.kind, value):
                setting.change(value)
            else:
                setting.change(None)
                self._set_aside[setting.name] = value
                text = value if isinstance(value, str) else ", ".join(value)
                unfitting.append(f"{setting.label} ({text})")
        if not unfitting:
            return ""
        message = tr(
            "This does not fit “{}”. It is set aside until you choose a layer that it fits: {}."
        )
        return message.format(layer.name(), "; ".join(unfitting))

    def _settings(self, role: str) -> list[Setting]:
        """Return the layer's filter, and the options that speak of the layer."""
        row = self._layers[role]
        settings = [Setting(f"filter of {role}", tr("Filter"), "filter", row.where, row.set_where)]
        for name, editor in self._editors.items():
            spec = editor.spec
            if spec.kind in BOUND_TO.get(role, ()):
                settings.append(
                    Setting(name, tr(spec.label), spec.kind, editor.stored(), editor.set_value)
                )
        return settings
