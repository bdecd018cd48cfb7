"""What to do next: `info` before any fit, and the `verdict` after one.

Read `cure.py` first. Every piece of advice is such a change to the options.
"""
