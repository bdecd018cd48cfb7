"""The `Forest`: the vertices and values that a model sees, drawn from graphs.

Read `forest.py` first, then `from_graphs.py`.
"""
