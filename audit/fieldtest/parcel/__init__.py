"""A test with all its files, so that it can travel: alone in a folder, or with others in a day's file."""

DAY_MANIFEST = "pumpaudit-tests.json"  # the first member of a day's file
