"""Questions to a fitted model: does it fit, how sure is it, and do groups of plants differ?

Each file stands alone. `diagnostics.py` is the simplest to read first.
"""
