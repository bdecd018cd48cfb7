"""Files as people save them: from bytes to rows of cells, and safe writing.

Read `sheet.py` first.
"""
