"""The law of a variable in each state, with a file for each family.

Read `emission.py` first for what a family offers, then `gamma.py` for a whole one.
`registry.py` lists them.
"""
