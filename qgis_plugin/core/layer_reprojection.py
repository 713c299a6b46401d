"""Convert the coordinates in which a plan is measured back to the geometry of QGIS."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsWkbTypes,
)

from dispersion_gis.engine import Array
from dispersion_gis.engine.read import Places, Reprojection, converted
from dispersion_gis.engine.write import line_parts

from .qgis_crs import QgisCrs, line_through
from .qt import make_field, tr
from .snapshot import WGS84, Snapshot
from .snapshot_layer import SnapshotLayer


def measuring_crs(
    candidates_crs: QgsCoordinateReferenceSystem, planar: bool
) -> QgsCoordinateReferenceSystem:
    """Return the CRS in which ``start``, ``end`` and ``via`` are given."""
    if planar:
        return candidates_crs
    return QgsCoordinateReferenceSystem(WGS84)


class SnapshotReprojection(Reprojection):
    """The engine's reprojection, and the way back to geometry in any CRS.

    The output has the CRS of the candidates. If they are made along the route, it has the route's.
    """

    def __init__(
        self,
        layers: Mapping[str, SnapshotLayer],
        context: QgsCoordinateTransformContext,
        *,
        planar: bool,
    ) -> None:
        super().__init__(layers, QgisCrs.wgs84(context), planar=planar)
        self.context = context
        role = "candidates" if "candidates" in layers else "route"
        crs = layers[role].crs
        self.output_crs = QgsCoordinateReferenceSystem() if crs is None else crs.native

    def projected(self, xy: Array, crs: QgsCoordinateReferenceSystem) -> Array:
        """Return measured coordinates in this CRS."""
        return converted(xy, self.crs, QgisCrs.if_valid(crs, self.context))

    def line(self, xy: Array, crs: QgsCoordinateReferenceSystem) -> QgsGeometry:
        """Return a measured line in this CRS. A row of NaN starts another part."""
        parts = []
        for vertices in line_parts(xy):
            parts.append(QgsGeometry(line_through(self.projected(vertices, crs))))
        if len(parts) == 1:
            return parts[0]
        return QgsGeometry.collectGeometry(parts)

    def made_layer(self, places: Places, count: int) -> Snapshot:
        """Return the first ``count`` places as a snapshot, as if they had been read."""
        fields = QgsFields()
        fields.append(make_field("name", str))
        xy = self.projected(places.xy[:count], self.output_crs)
        features = []
        for row, (x, y) in enumerate(xy.tolist()):
            feature = QgsFeature(fields, row + 1)
            feature.setAttributes([places.name(row) or None])
            feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(x, y)))
            features.append(feature)
        return Snapshot(
            name=tr("Made along the lines"),
            fields=fields,
            crs=self.output_crs,
            wkb_type=QgsWkbTypes.Type.Point,
            count=count,
            fetch=list,
            features=features,
        )
