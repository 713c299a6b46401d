"""Small widgets that several parts of the panel use."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsVectorLayer,
)
from qgis.gui import QgsExpressionBuilderDialog, QgsScrollArea
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtWidgets import (
    QAbstractSpinBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QSlider,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

GAP = 4  # pixels between neighbours


class WheelGuard(QObject):
    """Makes the boxes and sliders in a widget ignore the wheel unless they have the focus.

    The wheel then scrolls the page, and does not change the setting under the pointer.
    """

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        for widget in parent.findChildren((QComboBox, QAbstractSpinBox, QSlider)):
            widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # or the wheel would give it focus
            widget.installEventFilter(self)

    def eventFilter(self, widget: QWidget, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel and not widget.hasFocus():
            event.ignore()  # which hands it on to the page
            return True
        return False


def note(text: str = "") -> QLabel:
    """A wrapping label that never reads its text as markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setMinimumWidth(1)  # or a long word would widen the panel
    return label


def narrow_combo() -> QComboBox:
    return narrowed(QComboBox())


def narrowed(combo: QComboBox) -> QComboBox:
    """Its longest entry does not set the panel's width."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(4)
    return combo


def tool_button(icon: str, tip: str, act: Callable[[], object] | None = None) -> QToolButton:
    button = QToolButton()
    button.setIcon(QgsApplication.getThemeIcon(icon))
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    if act is not None:
        button.clicked.connect(lambda _checked: act())
    return button


def push_button(title: str, tip: str, act: Callable[[], object]) -> QPushButton:
    button = QPushButton(title)
    button.setToolTip(tip)
    button.setMinimumWidth(button.fontMetrics().horizontalAdvance(title) + 4 * GAP)
    button.clicked.connect(lambda _checked: act())
    return button


def row_of(*widgets: QWidget, parent: QWidget | None = None) -> QHBoxLayout:
    """The first takes the spare width."""
    row = _tight(QHBoxLayout(parent) if parent else QHBoxLayout())
    for widget in widgets:
        row.addWidget(widget, int(widget is widgets[0]))
    return row


def column_in(parent: QWidget, margin: int = 0) -> QVBoxLayout:
    return _tight(QVBoxLayout(parent), margin)


def scrolling(content: QWidget) -> QgsScrollArea:
    scroll = QgsScrollArea()
    scroll.setWidget(content)
    scroll.setWidgetResizable(True)
    scroll.setFrameShape(QFrame.Shape.NoFrame)
    scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    scroll.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
    return scroll


def ask_for_expression(layer: QgsVectorLayer | None, text: str, parent: QWidget) -> str | None:
    """In QGIS's expression builder. None if that is cancelled."""
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    builder = QgsExpressionBuilderDialog(layer, text, parent, "generic", context)
    answer = builder.expressionText().strip() if builder.exec() else None
    builder.deleteLater()
    return answer


def _tight(layout: Any, margin: int = 0) -> Any:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(GAP)
    return layout
