"""From a forest to fitted models, and the choice among them.

Read `fit.py` first, then `model_selection.py`. Below them, `search` gives starts to `em`, and
`replication` fits halves of the data to see whether the states hold.
"""
