"""A plant's values on the points of its scan. Read `colored_cloud.py` first."""
