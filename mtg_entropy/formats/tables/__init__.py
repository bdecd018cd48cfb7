"""Tables: their cells, what their columns mean, and the trees that their rows form.

Read `table.py` first, then `links.py`.
"""
