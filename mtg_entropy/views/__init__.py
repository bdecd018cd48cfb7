"""Pictures: one `geometry` and one set of colours, shared by every plot, page and scene.

Read `save_view.py` first. The Matplotlib figures are in `plots`.
"""
