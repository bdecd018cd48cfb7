"""Do two halves of the data find the same states? Read `scores.py`, then `grades.py`."""
