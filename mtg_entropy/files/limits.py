"""Limits on what we read. They are far above real use, and stop a typing slip from hanging us."""

FILE_BYTES = 1 << 30
UNPACKED_WORKBOOK_BYTES = 512 << 20
SHEET_CELLS = 30_000_000
RANGE_LENGTH = 1_000_000
VERTICES = 10_000_000
STATES = 100
TO_SPLIT = 60  # the fewest vertices that replication deals into two halves
LEVELS = 30  # of a factor that chooses the transition matrix
PERMUTATIONS = 100_000
