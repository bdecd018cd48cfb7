"""The Matplotlib figures, with a file for each. Read `figures.py` first."""
