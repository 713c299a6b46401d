"""Mark the layouts that the plugin makes, to tell later what they show and who changed them."""

from __future__ import annotations

import hashlib
import re

from qgis.core import QgsPrintLayout, QgsProject, QgsReadWriteContext
from qgis.PyQt.QtXml import QDomDocument, QDomElement

SCENARIO = "site_dispersion/scenario"  # its name
CONTENT = "site_dispersion/content"  # a digest of the plan and its words
AS_MADE = "site_dispersion/as_made"  # a digest of the layout, before anybody changed it

# What QGIS itself changes when it opens a layout or a project. Anything else counts as an edit.
UNSTEADY_ELEMENTS = ("custom-order", "filterByMaps")
UNSTEADY_ATTRIBUTES = {
    "layer-tree-layer": ("name", "source"),
    "Layer": ("name", "source"),
    "LayoutItem": ("positionOnPage",),
    "column": ("hAlignment",),
}
LONG_NUMBER = re.compile(r"\d+\.\d{7,}")  # whose last digits change when it is read again


def mark(layout: QgsPrintLayout, scenario: str, content: str) -> None:
    layout.setCustomProperty(SCENARIO, scenario)
    layout.setCustomProperty(CONTENT, content)
    layout.setCustomProperty(AS_MADE, _digest(layout))


def marked_layouts(project: QgsProject) -> list[QgsPrintLayout]:
    return [one for one in project.layoutManager().printLayouts() if one.customProperty(AS_MADE)]


def is_edited(layout: QgsPrintLayout) -> bool:
    """Return whether the layout may have been changed. If in doubt it has, so that it is kept."""
    return layout.customProperty(AS_MADE) != _digest(layout)


def _digest(layout: QgsPrintLayout) -> str:
    document = QDomDocument()
    root = layout.writeXml(document, QgsReadWriteContext())
    root.removeChild(root.firstChildElement("customproperties"))
    return hashlib.sha256(_steady_text(root).encode(errors="replace")).hexdigest()


def _steady_text(element: QDomElement) -> str:
    """Return the element as text, with its attributes and its children in a fixed order."""
    tag = element.tagName()
    parts = []
    attributes = element.attributes()
    for at in range(attributes.count()):
        attribute = attributes.item(at)
        if attribute.nodeName() not in UNSTEADY_ATTRIBUTES.get(tag, ()):
            value = LONG_NUMBER.sub(_rounded, attribute.nodeValue())
            parts.append(f"{attribute.nodeName()}={value}")
    child = element.firstChildElement()
    if child.isNull():
        parts.append(element.text())
    while not child.isNull():
        if not _is_blank_option(child) and child.tagName() not in UNSTEADY_ELEMENTS:
            parts.append(_steady_text(child))
        child = child.nextSiblingElement()
    return f"{tag}({' '.join(sorted(parts))})"


def _is_blank_option(element: QDomElement) -> bool:
    """Return whether this is a value such as an empty cell, whose type changes when it is read."""
    has_content = bool(element.attribute("value")) or element.hasChildNodes()
    return element.tagName() == "Option" and not has_content


def _rounded(number: re.Match[str]) -> str:
    return f"{float(number[0]):.9g}"
