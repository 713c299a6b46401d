"""The four aims that the panel offers. An aim is no option: it only picks the settings to show."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.PyQt.QtWidgets import QComboBox

from dispersion_gis.engine import DEFAULT_SHARE, InputError

from ..core.qt import tr
from ..core.scenario import FIRST_K, Scenario
from .editors import Editor
from .widgets import narrowed

AIM_ROWS = {  # the rows that each aim adds to the first tab of the form
    "spread": (),
    "value": ("value", "min_cost"),
    "demand": ("demand", "demand_field", "catchment", "min_cost"),
    "gaps": ("max_spacing",),
}
NO_SPREAD_RULE = "0%"  # demand needs none: what two sites both reach counts only once


class AimBox(QComboBox):
    """The list in which the user chooses the aim."""

    def __init__(self) -> None:
        super().__init__()
        narrowed(self)
        self.addItem(tr("The widest spread"), "spread")
        self.addItem(tr("The highest value"), "value")
        self.addItem(tr("The most demand served"), "demand")
        self.addItem(tr("No gap too long"), "gaps")

    @property
    def current(self) -> str:
        """The chosen aim, which is a key of AIM_ROWS."""
        return self.currentData()

    @current.setter
    def current(self, aim: str) -> None:
        self.setCurrentIndex(self.findData(aim))


def apply_aim(aim: str, earlier_aim: str, editors: Mapping[str, Editor]) -> None:
    """Give the editors the usual settings of a newly chosen aim, and clear those of other aims."""
    if aim != "value":
        editors["value"].set_value(None)
    if aim == "spread":
        editors["max_spacing"].set_value(None)

    if "min_cost" not in AIM_ROWS[aim]:
        editors["min_cost"].set_value(None)
    elif aim == "demand" and earlier_aim != "demand":
        editors["min_cost"].set_value(NO_SPREAD_RULE)
    elif aim == "value" and (earlier_aim == "demand" or not editors["min_cost"].is_set()):
        editors["min_cost"].set_value(DEFAULT_SHARE)

    if aim == "gaps":
        editors["k"].set_value(0)  # "Auto", which gives the fewest sites
        editors["distance"].set_value("route")
    elif not editors["k"].value():
        editors["k"].set_value(FIRST_K)


def check_aim(aim: str, scenario: Scenario) -> None:
    """Raise InputError if the scenario lacks a setting or a layer that the aim needs."""
    if aim == "value" and not scenario.has_value:
        remedy = tr("Choose a [[value]], such as the candidates' population or the road's traffic.")
        raise InputError(tr("This aim needs a value."), remedy)
    if aim == "demand" and not scenario.has_value:
        remedy = tr("Choose the layer of “Demand”, such as census areas or a population raster.")
        raise InputError(tr("This aim needs demand."), remedy)
    if aim == "gaps" and not scenario.applies("max_spacing"):
        remedy = tr("Change [[distance]], or the aim.")
        raise InputError(tr("Gaps can be closed only along one route."), remedy)
    if aim == "gaps" and "max_spacing" not in scenario.settings:
        remedy = tr("Set [[max_spacing]] to the longest gap that you allow.")
        raise InputError(tr("This aim needs a limit for the gaps."), remedy)
