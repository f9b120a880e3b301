"""A test with all its files, so that it can travel: alone in a folder, or with others in a day's file."""
