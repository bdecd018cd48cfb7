"""Limits on what we read. They are far above real use, and stop a typing slip from hanging us."""

FILE_BYTES = 1 << 30
UNPACKED_WORKBOOK_BYTES = 512 << 20
SHEET_CELLS = 30_000_000
RANGE_LENGTH = 1_000_000
VERTICES = 10_000_000
POINTS = 50_000_000  # of a cloud
STATES = 100
TO_SPLIT = 60  # the fewest vertices that replication deals into two halves
LEVELS = 30  # of a factor that chooses the transition matrix
EFFECT_LEVELS = 500  # of all the effects but the largest
GROUPS = 150  # of a comparison, which has a row for each pair of them
PERMUTATIONS = 100_000
SIGNS = 100  # and brackets, in one expression
COLUMNS = 20_000
CATEGORIES = 1000  # of a variable to fit
CELLS = 10_000  # combinations of values that a description crosses
TOTALS = 5_000_000  # those combinations, times the plants that could have each
COUNT = 10**9  # past this, the logarithm of a factorial has too few digits left
RESTORATIONS = 1000
REPEATS = 10_000  # restarts, replicates, and generations of a branched simulation
SPLITS = 100  # also noise variables
JOBS = 1024
DRAWN_STATES = 100_000_000  # vertices times draws, or times restorations
