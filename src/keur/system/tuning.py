"""The sizes at which keur changes how it goes about something. No result may depend on them.

Small test data never reaches these sizes, so the tests also run with all of them at 1 or 2. For
that, code reads them as `tuning.NAME` at the moment that it needs them.
"""

REMEMBERED_ROWS = 5000
"""A longer answer is streamed, and asked again by whoever else needs it."""
REMEMBERED_VERDICTS = 5000
"""How many values a constraint's verdict is kept for, since many records share a value."""
ROWS_IN_MEMORY = 40_000
"""More rows than this are grouped on disk."""

KEYS_IN_MEMORY = 250_000
"""The same for duplicates, whose rows are grouped twice: by their record, and then by their key."""
NAMED_IN_A_FILE = 5000
NAMED_ON_AN_ENDPOINT = 1000
"""How many terms one query names, on each kind of store."""
NAMED_AT_A_TIME = 10_000
"""How many records are held in memory while they are cut into such batches."""
TERMS_IN_A_UNION = 6
"""More properties or classes than this are listed with VALUES."""

MOST_BATCHES = 20
"""With more batches of suspects than this, it is cheaper to fetch the values of all records."""
MOST_STEPS = 20
"""A repeated path is followed this far from a few nodes. Beyond that, all of it is fetched."""
MOST_BAD_VALUES = 5000
"""With more bad values than this, it is cheaper to fetch every suspect with its record."""
MOST_NAMED_UNTYPED = 200
"""So few records without a class are named in each query, instead of being found again."""
ALWAYS_NAMED_OFFENDERS = 2000
"""So few offenders are labelled by name, however small their entity is."""
FEW_AGAINST_ALL = 20
"""Instances are looked up one by one if all instances are this many times as many."""

LARGE_FILES = 2_000_000
"""From so many bytes on, files go to the quicker of the two embedded engines."""
