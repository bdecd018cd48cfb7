"""Do groups of plants differ? The unit is what was randomised, and never the shoot.

Read `comparison.py` first.
"""
