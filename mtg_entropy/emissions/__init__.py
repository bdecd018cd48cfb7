"""The laws of a variable given the state: one family a file."""
