"""The multiscale tree graph and its file format. Read `graph.py` first, then `reader.py`."""
