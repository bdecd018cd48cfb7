"""The guided analysis: the rounds that a user would make by hand. Read `rounds.py` first."""
