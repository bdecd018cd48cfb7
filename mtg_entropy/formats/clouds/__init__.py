"""The points of a scan, from text, PLY, LAS or LAZ. Read `reader.py` first."""
