"""Long work in VisuAlea: on a thread, while the window shows its progress and a Cancel button."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import Any

from mtg_entropy.runtime.workers.progress import checkpoint, listening, stoppable

_BEAT, _BEATS_UNSEEN = 0.03, 12


def waited_for(work: Callable[[], Any]) -> Any:
    """Outside a running application, it is simply called."""
    widgets = sys.modules.get("qtpy.QtWidgets")
    app = widgets and widgets.QApplication.instance()
    if not (widgets and app) or threading.current_thread() is not threading.main_thread():
        return work()
    from qtpy.QtCore import QEventLoop, Qt

    stop, stage = threading.Event(), ["Starting", 0, 0]

    def note(*report: Any) -> None:
        stage[:] = report
        checkpoint()

    def run() -> Any:
        with stoppable(stop), listening(note):
            return work()

    dialog = widgets.QProgressDialog("Starting", "Cancel", 0, 0, app.activeWindow())
    dialog.setWindowTitle("mtg-entropy")
    dialog.setWindowModality(Qt.ApplicationModal)
    dialog.setAutoReset(False)
    dialog.setMinimumWidth(320)
    dialog.canceled.connect(stop.set)
    with ThreadPoolExecutor(1, "mtg-entropy") as pool:
        future, beats = pool.submit(run), 0
        try:
            while not wait([future], _BEAT).done:
                if (beats := beats + 1) > _BEATS_UNSEEN and not stop.is_set():
                    title, done, total = stage
                    dialog.setLabelText(title)
                    dialog.setMaximum(total)
                    dialog.show()
                    dialog.setValue(done)
                # Until the dialog shields it, a click could start the dataflow a second time.
                shield = (
                    QEventLoop.AllEvents
                    if dialog.isVisible()
                    else QEventLoop.ExcludeUserInputEvents
                )
                app.processEvents(shield)
            is_cancelled = stop.is_set()
        finally:
            stop.set()
            dialog.close()
            dialog.deleteLater()
    if is_cancelled:
        raise CancelledError("Cancelled. Run the node to start again.")
    return future.result()
