"""Sets aside the settings that do not fit a newly chosen layer, until a layer fits them again."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

from dispersion_gis.engine import Message

from ..core.fitting import BOUND_TO, LayerFit, fits_route
from ..core.qt import tr
from .editors import Editor
from .layer_row import LayerRow


class LayerSetting(NamedTuple):
    """A setting that refers to a layer, such as the name of one of its fields."""

    name: str
    label: str
    kind: str  # of option
    value: Any  # as its editor stores it
    set_value: Callable[[Any], None]


class UnfittingSettings:
    """The settings that were taken out of the form because they do not fit its layers."""

    def __init__(self, layers: dict[str, LayerRow], editors: dict[str, Editor]) -> None:
        self._layers = layers
        self._editors = editors
        self._set_aside: dict[str, Any] = {}  # the values, by the name of their setting

    def forget(self, *names: str) -> None:
        """Drop these settings, so that they do not come back with a layer that fits them."""
        for name in names:
            self._set_aside.pop(name, None)

    def forget_all(self) -> None:
        self._set_aside.clear()

    def fit_to_layer(self, role: str) -> Message | None:
        """Set aside the settings that do not fit this role's layer, and bring back those that do.

        Return a warning that names the settings which do not fit, if there are any.
        """
        layer = self._layers[role].layer
        if layer is None:
            return None
        fit = LayerFit(layer)
        route = self._layers["route"].layer
        unfitting = []
        for setting in self._settings_of(role):
            earlier_value = self._set_aside.pop(setting.name, None)
            value = setting.value or earlier_value
            if not value:
                continue
            if fit.fits(setting.kind, value) or fits_route(setting.kind, value, route):
                setting.set_value(value)
            else:
                setting.set_value(None)
                self._set_aside[setting.name] = value
                text = value if isinstance(value, str) else ", ".join(value)
                unfitting.append(f"{setting.label} ({text})")
        if not unfitting:
            return None
        cause = tr("These settings do not fit “{}”, and are set aside: {}.")
        remedy = tr("They come back if you choose a layer that they fit.")
        cause = cause.format(layer.name(), "; ".join(unfitting))
        return Message.warning("settings_set_aside", cause, remedy)

    def _settings_of(self, role: str) -> list[LayerSetting]:
        """Return the filter of this role's layer, and the options that refer to the layer."""
        row = self._layers[role]
        layer_filter = LayerSetting(
            name=f"filter of {role}",
            label=tr("Filter"),
            kind="filter",
            value=row.where,
            set_value=row.set_where,
        )
        settings = [layer_filter]
        for name, editor in self._editors.items():
            if editor.spec.kind in BOUND_TO.get(role, ()):
                option = LayerSetting(
                    name=name,
                    label=tr(editor.spec.label),
                    kind=editor.spec.kind,
                    value=editor.stored(),
                    set_value=editor.set_value,
                )
                settings.append(option)
        return settings
