"""The main job in one call, and what it prints, saves and reports.

Read `pipeline.py` first: it goes from the files to the `Results`, which the others only show.
"""
