"""The window of a plotting node: its figure, beside the usual boxes for its ports."""

from __future__ import annotations

from typing import Any

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg, NavigationToolbar2QT
from openalea.visualea.node_widget import DefaultNodeWidget, NodeWidget
from qtpy import QtWidgets


class FigureWidget(NodeWidget, QtWidgets.QWidget):
    def __init__(self, node: Any, parent: Any = None) -> None:
        QtWidgets.QWidget.__init__(self, parent)
        NodeWidget.__init__(self, node)
        self._picture = QtWidgets.QVBoxLayout()
        layout = QtWidgets.QHBoxLayout(self)
        ports = DefaultNodeWidget(node, self)
        ports.setMaximumSize(300, 380)
        layout.addWidget(ports)
        layout.addLayout(self._picture, stretch=1)
        self._show_output()

    def notify(self, sender: Any, event: Any) -> None:
        if event and event[0] == "stop_eval":
            self._show_output()

    def _show_output(self) -> None:
        while old := self._picture.takeAt(0):
            old.widget().setParent(None)
        if (figure := self.node.get_output(0)) is None:
            self._picture.addWidget(QtWidgets.QLabel("Run the node to see its figure."))
            return
        canvas = FigureCanvasQTAgg(figure)
        self._picture.addWidget(NavigationToolbar2QT(canvas, self))
        self._picture.addWidget(canvas)
