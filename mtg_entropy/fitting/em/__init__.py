"""Expectation-maximisation from one start, on plain arrays.

Read `problem.py` first, then `convergence.py`, which has the loop.
"""
