"""Meeting files before any fit: what they hold, what is wrong, and what to try.

Read `file_contents.py` first for the command `info`, and `file_errors.py` for `check`.
"""
