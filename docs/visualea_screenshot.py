"""Run the dataflow `pines` in the real VisuAlea, and take a picture of it beside its figure.

Usage: xvfb-run python docs/visualea_screenshot.py docs/images/visualea.png
"""

import multiprocessing
import os
import sys

from openalea.core.pkgmanager import PackageManager
from openalea.visualea.visualeagui import Openalea
from qtpy import QtGui, QtWidgets

app = Openalea(["visualea"])
app.win.resize(900, 780)
app.win.open_compositenode(PackageManager()["mtg_entropy.demo"]["pines"])
flow = app.win.session.workspaces[-1]
(node,) = (flow.node(v) for v in flow.vertices() if flow.node(v).caption == "plot plant")
node.set_input("plant", "P3")
window = node.factory.instantiate_widget(node)
window.show()
flow.eval_as_expression()
window.resize(1000, 780)
for splitter in app.win.findChildren(QtWidgets.QSplitter):
    splitter.setSizes([900, 0] if splitter.orientation() == 2 else [200, 700])
for _ in range(20):
    app.processEvents()
app.win.tabWorkspace.currentWidget().show_entire_scene()
app.processEvents()

left, right = app.win.grab(), window.grab()
both = QtGui.QPixmap(left.width() + right.width() + 8, left.height())
both.fill()
painter = QtGui.QPainter(both)
painter.drawPixmap(0, 0, left)
painter.drawPixmap(left.width() + 8, 0, right)
painter.end()
both.save(sys.argv[1])
(canvas,) = (child for child in window.findChildren(QtWidgets.QWidget) if hasattr(child, "figure"))
print(
    "The node's window shows:", canvas.figure.axes[1].get_ylabel(), file=sys.__stdout__, flush=True
)
for worker in multiprocessing.active_children():
    worker.terminate()
os._exit(0)  # VisuAlea would ask whether to save the session
