"""The base of every algorithm: it takes layers and options, and words errors for QGIS's users."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
)
from qgis.PyQt.QtGui import QIcon

from dispersion_gis.engine import CancelledError, DispersionError, Options, Spec, check_request

from ..core import project
from ..core.layer_reprojection import measuring_crs
from ..core.qt import icon, in_qgis_words, overwrite_label, tr
from ..core.snapshot import WGS84
from .inputs import DEMAND_BAND, LayerInput, OpenedInputs, open_inputs
from .parameters import (
    Values,
    as_advanced,
    checkbox,
    is_given,
    options_from,
    parameter_for,
    specs_of,
    value_of,
)
from .run import Run

# These layers stand just before their first option, and not with the other layers.
ROLE_BEFORE_OPTION = {"demand_field": "demand", "matrix_unit": "matrix"}

_running: list[QgsProcessingFeedback] = []  # the feedback of each run that is under way


class Algorithm(QgsProcessingAlgorithm):
    """A subclass sets the attributes below, and implements ``add_outputs`` and ``work``.

    The methods in camel case are those that QGIS calls.
    """

    job = ""  # the engine's name for what it does
    key = ""  # its id in Processing
    title = ""
    about = ""  # its help text
    candidates_parameter = "CANDIDATES"
    html_parameter = ""  # the output that is an HTML page, if it has one
    # The options that are not under "Advanced".
    basic_options: Sequence[str] = ("k", "c", "min_spacing", "max_offset", "value", "distance")

    def __init__(self) -> None:
        super().__init__()
        self.written_file: Path | None = None  # set by ``work``; the project may have it open
        self._is_html_wanted = True
        self._inputs = OpenedInputs({}, [])
        self._project_units: str | None = None

    def add_outputs(self) -> None:
        """Declare the destination parameters and the outputs."""
        raise NotImplementedError

    def work(self, run: Run) -> Values:
        """Do the job, and return the values of the outputs."""
        raise NotImplementedError

    def specs(self) -> list[Spec]:
        """Return the options that get a parameter."""
        return specs_of(self.job)

    def layers(self) -> dict[str, LayerInput]:
        """Return the input layers, by role."""
        return {
            "route": LayerInput(
                "ROUTE",
                tr("Route or network"),
                tr("The lines to plan along. Straight distances and a matrix need none."),
            ),
            "candidates": LayerInput(
                self.candidates_parameter,
                tr("Candidates"),
                in_qgis_words(tr("The places to choose from. Without them, set [[every]].")),
            ),
            "existing": LayerInput(
                "EXISTING", tr("Existing sites"), tr("Sites that new ones keep away from.")
            ),
            "demand": LayerInput(
                "DEMAND",
                tr("Demand"),
                in_qgis_words(
                    tr("Points, areas or grid cells of people to serve within [[catchment]].")
                ),
                raster_name="DEMAND_RASTER",
            ),
            "matrix": LayerInput(
                "MATRIX",
                tr("Matrix"),
                tr("Times or lengths between the places, as a routing tool wrote them."),
            ),
        }

    def options(self, given: Values) -> Options:
        """Return the engine's options for the values of :meth:`specs`, which come by name."""
        return options_from(given)

    def request(
        self, values: Values, context: QgsProcessingContext, crs: QgsCoordinateReferenceSystem
    ) -> Options:
        """Return the options, with their points in this CRS.

        Raise InputError unless they go with each other and with the layers that are set.
        """
        given = {}
        for spec in self.specs():
            parameter = self.parameterDefinition(spec.name.upper())
            given[spec.name] = value_of(spec, parameter, values, context, crs)
        if is_given(values.get(DEMAND_BAND)) and self.parameterDefinition(DEMAND_BAND):
            given["demand_field"] = str(self.parameterAsInt(values, DEMAND_BAND, context))
        roles = [role for role, layer in self.layers().items() if layer.is_set(values, context)]
        options = self.options({**given, "has_matrix": "matrix" in roles})
        check_request(self.job, options, roles)
        return options

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(self.title)

    def shortHelpString(self) -> str:
        return in_qgis_words(tr(self.about))

    def icon(self) -> QIcon:
        return icon()

    def tags(self) -> list[str]:
        return tr("store,spread,dispersion,chainage,route,river,road,network").split(",")

    def initAlgorithm(self, _configuration: Any = None) -> None:
        """Declare the layers, the options and the outputs, in the order of the dialog."""
        layers = self.layers()
        for role, layer in layers.items():
            if role not in ROLE_BEFORE_OPTION.values():
                self.addParameter(layer.parameter(role))

        for spec in self.specs():
            advanced = spec.name not in self.basic_options
            if spec.name in ROLE_BEFORE_OPTION:
                role = ROLE_BEFORE_OPTION[spec.name]
                source = layers[role].parameter(role)
                self.addParameter(as_advanced(source) if advanced else source)
                for raster_parameter in layers[role].raster_parameters():
                    self.addParameter(as_advanced(raster_parameter))
            parameter = parameter_for(spec, advanced=advanced, places=self.candidates_parameter)
            self.addParameter(parameter)

        self.addParameter(checkbox("OVERWRITE", overwrite_label(), default=False))
        self.addOutput(QgsProcessingOutputString("WARNINGS", tr("Warnings and notes")))
        self.add_outputs()

    def checkParameterValues(
        self, values: Values, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Return whether the values can be used, and if not, why. The dialog then refuses at once.

        A model skips this check, so a run repeats it.
        """
        is_valid, problem = super().checkParameterValues(values, context)
        self._is_html_wanted = is_given(values.get(self.html_parameter))
        if not is_valid:
            return False, problem
        try:
            self.request(values, context, QgsCoordinateReferenceSystem(WGS84))
        except DispersionError as error:
            return False, in_qgis_words(error)
        return True, problem

    def hasHtmlOutputs(self) -> bool:
        """Return whether a run writes an HTML page. If so, the dialog announces the page."""
        return bool(self.html_parameter) and self._is_html_wanted

    def prepareAlgorithm(
        self, values: Values, context: QgsProcessingContext, _feedback: Any
    ) -> bool:
        """Open the layers. This step runs on the main thread, where layers may be touched."""
        try:
            self._inputs = open_inputs(self, self.layers(), values, context)
        except DispersionError as error:
            raise QgsProcessingException(in_qgis_words(error)) from None
        if context.project() is not None:
            self._project_units = project.units_of(context.project())
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        """Do the work, usually on a background thread, and return the values of the outputs."""
        _running.append(feedback)
        try:
            options = self._options_of_run(values, context)
            run = Run(self, values, context, feedback, self._inputs, options)
            results = self.work(run)
            results["WARNINGS"] = "\n".join(in_qgis_words(message) for message in run.messages)
            return results
        except CancelledError:
            return {}
        except DispersionError as error:
            failure = in_qgis_words(error)
        finally:
            _running.remove(feedback)
            self._inputs = OpenedInputs({}, [])  # frees the features, and closes their files
        # Raised out here, so that QGIS shows no traceback of the first error.
        raise QgsProcessingException(failure)

    def postProcessAlgorithm(self, context: QgsProcessingContext, _feedback: Any) -> Values:
        """Make the project's layers read the written file again. This runs on the main thread."""
        if self.written_file is not None and context.project() is not None:
            project.refresh(context.project(), self.written_file)
        return {}

    def _options_of_run(self, values: Values, context: QgsProcessingContext) -> Options:
        """Return the options, with points in the CRS that is measured in, and with their units."""
        snapshots = self._inputs.snapshots
        leading_layer = snapshots.get("candidates") or snapshots.get("route")
        layer_crs = leading_layer.crs if leading_layer else QgsCoordinateReferenceSystem()
        planar = self.parameterAsBoolean(values, "PLANAR", context)
        options = self.request(values, context, measuring_crs(layer_crs, planar))
        return replace(options, units=options.units or self._project_units)


def cancel_runs() -> None:
    """Cancel every run of our algorithms that is under way."""
    for feedback in list(_running):
        feedback.cancel()
