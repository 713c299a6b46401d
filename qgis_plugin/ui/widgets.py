"""Small widgets and layouts that several parts of the panel use.

Every widget of the panel must have a parent, even while it is not shown. Otherwise Python's
garbage collector deletes it at some later time, and QGIS crashes if that happens during a change
of theme.
"""

from __future__ import annotations

from html import escape
from typing import Callable

from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsVectorLayer,
)
from qgis.gui import QgsExpressionBuilderDialog, QgsScrollArea
from qgis.PyQt.QtCore import QEvent, QObject, Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QMessageBox,
    QPushButton,
    QSizePolicy,
    QSlider,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..core.qt import tr

# In pixels. They were chosen by trial, so that the panel fits a screen of 1366 × 768.
GAP = 4  # between widgets that stand side by side
ROW_GAP = 2  # between widgets that stand above each other
CONTROL_PADDING = 5  # by which a box or a button is taller than its text

NARROW_COMBO_LETTERS = 4  # that a combo box shows at its narrowest


class WheelGuard(QObject):
    """Makes the boxes and sliders in a widget ignore the mouse wheel unless they have the focus.

    The wheel then scrolls the page, and does not change the setting under the pointer.
    """

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        for widget in parent.findChildren((QComboBox, QAbstractSpinBox, QSlider)):
            widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # or the wheel would give it focus
            widget.installEventFilter(self)

    def eventFilter(self, widget: QWidget, event: QEvent) -> bool:
        """Keep a turn of the wheel from a widget without the focus. Return whether it was kept."""
        if event.type() == QEvent.Type.Wheel and not widget.hasFocus():
            event.ignore()  # Qt then passes it on to the page
            return True
        return False


def make_compact(parent: QWidget) -> None:
    """Limit the height of all boxes and buttons in a widget, so that more rows fit the screen."""
    height = parent.fontMetrics().height() + CONTROL_PADDING
    for box in parent.findChildren((QComboBox, QAbstractSpinBox)):
        box.setFixedHeight(height)
    for control in parent.findChildren((QAbstractButton, QLineEdit)):
        control.setMaximumHeight(height)


def plain_label(text: str = "") -> QLabel:
    """Return a label that wraps its text, and never reads it as HTML."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setMinimumWidth(1)  # or a long word would widen the panel
    return label


def show_text(widget: QLabel | QPushButton, text: str) -> None:
    """Set the text of a label or a button, and hide the widget if the text is empty."""
    widget.setText(text)
    widget.setVisible(bool(text))


def narrow_combo() -> QComboBox:
    """Return a combo box whose longest entry does not widen the panel."""
    return narrowed(QComboBox())


def narrowed(combo: QComboBox) -> QComboBox:
    """Let a combo box be narrower than its longest entry, and return it."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(NARROW_COMBO_LETTERS)
    return combo


def tool_button(icon: str, tip: str, on_click: Callable[[], object] | None = None) -> QToolButton:
    """Return a button that shows one of QGIS's icons, such as "/mActionFileOpen.svg"."""
    button = QToolButton()
    button.setIcon(QgsApplication.getThemeIcon(icon))
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    if on_click is not None:
        button.clicked.connect(lambda _checked: on_click())
    return button


def menu_button(icon: str, tip: str, menu: QMenu) -> QToolButton:
    """Return a button with an icon, which opens the menu when it is pressed."""
    button = tool_button(icon, tip)
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def push_button(title: str, tip: str, on_click: Callable[[], object]) -> QPushButton:
    """Return a button with a title. It may shrink until it is just wider than that title."""
    button = QPushButton(title)
    button.setToolTip(tip)
    button.setMinimumWidth(button.fontMetrics().horizontalAdvance(title) + 4 * GAP)
    button.clicked.connect(lambda _checked: on_click())
    return button


def row_of(first: QWidget, *others: QWidget, parent: QWidget | None = None) -> QHBoxLayout:
    """Return a layout with the widgets side by side. The first one takes the spare width."""
    row = QHBoxLayout() if parent is None else QHBoxLayout(parent)
    row.setContentsMargins(0, 0, 0, 0)
    row.setSpacing(GAP)
    row.addWidget(first, stretch=1)
    for widget in others:
        row.addWidget(widget)
    return row


def column_in(parent: QWidget, *, has_margin: bool = False) -> QVBoxLayout:
    """Give a widget an empty layout that runs from top to bottom, and return the layout."""
    column = QVBoxLayout(parent)
    column.setSpacing(ROW_GAP)
    if has_margin:
        column.setContentsMargins(GAP, ROW_GAP, GAP, ROW_GAP)
    else:
        column.setContentsMargins(0, 0, 0, 0)
    return column


def scroll_vertically(area: QgsScrollArea, content: QWidget) -> None:
    """Put the content into a scroll area that has no frame, and scrolls only up and down."""
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    ignore_preferred_height(area)


def ignore_preferred_height(widget: QWidget) -> None:
    """Let only the widget's minimum, maximum and stretch factor decide its height."""
    widget.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)


def single_shot_timer(parent: QObject, on_timeout: Callable[[], object]) -> QTimer:
    """Return a timer that calls a function once. Starting it again postpones that call."""
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.timeout.connect(on_timeout)
    return timer


def user_agrees(parent: QWidget, question: str) -> bool:
    """Ask a question in a message box, and return whether the answer is Yes."""
    answer = QMessageBox.question(parent, tr("Site Dispersion"), f"<p>{escape(question)}</p>")
    return answer == QMessageBox.StandardButton.Yes


def ask_for_expression(layer: QgsVectorLayer | None, text: str, parent: QWidget) -> str | None:
    """Open QGIS's expression builder on this text. Return the new text, or None if cancelled."""
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    builder = QgsExpressionBuilderDialog(layer, text, parent, "generic", context)
    is_accepted = builder.exec()
    expression = builder.expressionText().strip()
    builder.deleteLater()
    return expression if is_accepted else None
