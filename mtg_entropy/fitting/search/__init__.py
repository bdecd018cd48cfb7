"""Which starts to give EM, so that it finds the best optimum. Read `best_optimum.py` first."""
