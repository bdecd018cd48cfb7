"""Where each part of a plant is drawn, and how thick. Read `segments.py` first."""
