"""The hidden Markov tree and semi-Markov chain, what they say of a forest, and their files.

Read `models.py` first, then `profiles.py`, which has the table of entropies.
"""
