"""What a cell or a column holds: numbers, text, or nothing. Read `cells.py` first."""
