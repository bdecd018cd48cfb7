"""Reading and writing the files of plants. This layer knows no statistics.

Read `read_any_file.py` first. A file becomes rows of cells in `files`, and those become a graph
in `mtg`, by way of `tables` if they are one. `values` says what a cell means.
"""
