"""Independent tasks: in this thread, on other cores or on a cluster, with the same results.

Read `tasks.py` first.
"""
