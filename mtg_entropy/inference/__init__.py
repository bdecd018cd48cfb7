"""Compiled recursions on arrays. They know no model class.

Each quantity of the paper has a file. Read `posterior.py` first, then `conditional_entropy.py`.

Throughout, u and v are vertices, and j and k are states, of which there are J.

- `parent` (n,) holds an earlier row, or -1. A loop from the last row up therefore meets every
  child before its parent, a loop down meets the parent first, and nothing recurses.
- `transition` (E, J, J) holds one matrix a kind of edge, and `edge` (n,) chooses among them.
  Kind 0 leads to a root: all its rows are the initial law, so roots need no special case.
"""
