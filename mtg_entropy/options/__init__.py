"""The options of an analysis: gathered, spelled out, and printed as a command.

Read `all_options.py` first.
"""
