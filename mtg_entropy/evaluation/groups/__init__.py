"""Do groups of plants differ? The plant is the unit: its shoots are no independent witnesses.

Read `comparison.py` first.
"""
