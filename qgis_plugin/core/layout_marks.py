"""Mark the layouts that the plugin makes, to tell later what they show and if they were edited."""

from __future__ import annotations

import hashlib
import re

from qgis.core import QgsPrintLayout, QgsProject, QgsReadWriteContext
from qgis.PyQt.QtXml import QDomDocument, QDomElement

# The custom properties of such a layout.
SCENARIO = "site_dispersion/scenario"  # the name of its scenario
CONTENT = "site_dispersion/content"  # a digest of the plan and the text about it
AS_MADE = "site_dispersion/as_made"  # a digest of the layout, before anybody changed it

# What QGIS itself changes when it opens a layout or a project. Anything else counts as an edit.
UNSTABLE_ELEMENTS = ("custom-order", "filterByMaps")
UNSTABLE_ATTRIBUTES = {
    "layer-tree-layer": ("name", "source"),
    "Layer": ("name", "source"),
    "LayoutItem": ("positionOnPage",),
    "column": ("hAlignment",),
}
LONG_NUMBER = re.compile(r"\d+\.\d{7,}")  # its last digits change when it is read again


def mark(layout: QgsPrintLayout, scenario: str, content: str) -> None:
    """Record the layout's scenario, its content and its present state on the layout."""
    layout.setCustomProperty(SCENARIO, scenario)
    layout.setCustomProperty(CONTENT, content)
    layout.setCustomProperty(AS_MADE, _digest(layout))


def marked_layouts(project: QgsProject) -> list[QgsPrintLayout]:
    """Return the project's layouts that the plugin made."""
    layouts = project.layoutManager().printLayouts()
    return [layout for layout in layouts if layout.customProperty(AS_MADE)]


def is_edited(layout: QgsPrintLayout) -> bool:
    """Return whether the layout may have been changed since it was made.

    A wrong "yes" does no harm: it only means that the layout is kept.
    """
    return layout.customProperty(AS_MADE) != _digest(layout)


def _digest(layout: QgsPrintLayout) -> str:
    """Return a hash of the layout's XML, without the properties that ``mark`` sets."""
    document = QDomDocument()
    root = layout.writeXml(document, QgsReadWriteContext())
    root.removeChild(root.firstChildElement("customproperties"))
    text = _canonical_text(root)
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _canonical_text(element: QDomElement) -> str:
    """Return the element as text that stays the same when QGIS saves and reads it.

    Attributes and children are sorted, and whatever QGIS itself changes is left out.
    """
    tag = element.tagName()
    parts = []
    attributes = element.attributes()
    for index in range(attributes.count()):
        attribute = attributes.item(index)
        if attribute.nodeName() not in UNSTABLE_ATTRIBUTES.get(tag, ()):
            value = LONG_NUMBER.sub(_rounded, attribute.nodeValue())
            parts.append(f"{attribute.nodeName()}={value}")

    child = element.firstChildElement()
    if child.isNull():
        parts.append(element.text())
    while not child.isNull():
        if not _is_blank_option(child) and child.tagName() not in UNSTABLE_ELEMENTS:
            parts.append(_canonical_text(child))
        child = child.nextSiblingElement()
    return f"{tag}({' '.join(sorted(parts))})"


def _is_blank_option(element: QDomElement) -> bool:
    """Return whether this is a value such as an empty cell, whose type changes when it is read."""
    has_content = bool(element.attribute("value")) or element.hasChildNodes()
    return element.tagName() == "Option" and not has_content


def _rounded(number: re.Match[str]) -> str:
    return f"{float(number[0]):.9g}"
