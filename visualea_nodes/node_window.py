"""The window of a node: the boxes for its ports, beside its figure, its table or its text."""

from __future__ import annotations

from html import escape
from typing import Any

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg, NavigationToolbar2QT
from matplotlib.figure import Figure
from openalea.visualea.node_widget import DefaultNodeWidget, NodeWidget
from qtpy import QtCore, QtWidgets

from mtg_entropy.runtime.notebook_html import as_html

_BOXES, _RESULT, _FRAME = 360, (720, 480), 70  # pixels


class NodeWindow(NodeWidget, QtWidgets.QWidget):
    def __init__(self, node: Any, parent: Any = None, autonomous: bool = False) -> None:
        QtWidgets.QWidget.__init__(self, parent)
        NodeWidget.__init__(self, node)
        ports = DefaultNodeWidget(node, self)
        for box in ports.findChildren(QtWidgets.QTextEdit):
            box.setFixedHeight(3 * box.fontMetrics().height())
        boxes = QtWidgets.QScrollArea(widgetResizable=True)
        boxes.setWidget(ports)
        ports.layout().addStretch(1000)
        boxes.setFixedWidth(0 if ports.is_empty() else _BOXES)
        self._result, self._size = QtWidgets.QVBoxLayout(), _RESULT
        layout = QtWidgets.QHBoxLayout(self)
        layout.addWidget(boxes)
        layout.addLayout(self._result, stretch=1)
        self._show_output()

    def sizeHint(self) -> Any:
        wished = QtCore.QSize(_BOXES + self._size[0], self._size[1] + _FRAME)
        return wished.boundedTo(QtWidgets.QApplication.primaryScreen().availableSize() * 0.9)

    def notify(self, sender: Any, event: Any) -> None:
        if event and event[0] == "stop_eval":
            self._show_output()
            self.window().resize(self.window().size().expandedTo(self.sizeHint()))

    def _show_output(self) -> None:
        while old := self._result.takeAt(0):
            old.widget().setParent(None)
        outputs = [self.node.get_output(port) for port in range(self.node.get_nb_output())]
        if isinstance(figure := outputs[0], Figure):
            # A canvas resizes its figure, so keep the size that it was drawn for.
            wished = vars(figure).setdefault("wished", figure.get_size_inches() * 100)
            self._size = int(wished[0]), max(int(wished[1]), _RESULT[1])
            self._result.addWidget(NavigationToolbar2QT(canvas := FigureCanvasQTAgg(figure), self))
            self._result.addWidget(canvas)
        else:
            self._result.addWidget(text := QtWidgets.QTextBrowser())
            text.document().setDefaultStyleSheet("td, th {padding: 1px 6px; text-align: right}")
            text.setLineWrapMode(QtWidgets.QTextEdit.NoWrap)
            text.setHtml(_in_words(outputs))


def _in_words(outputs: list[Any]) -> str:
    """The output that says most: a selection holds its fit, and a fit its model."""
    if outputs[0] is None:
        return "Run the node to see its result."
    for kind in ("Analysis", "Selection", "Fit"):
        for output in (x for x in outputs if type(x).__name__ == kind):
            outputs = [str(output) if kind == "Analysis" else output]
    if hasattr(first := outputs[0], "to_html"):
        return as_html("", *(x for x in outputs if hasattr(x, "to_html")))
    if hasattr(first, "_repr_html_"):
        return first._repr_html_()
    return f"<pre>{escape(str(first)[:20_000])}</pre>"
