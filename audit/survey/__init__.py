"""People's spreadsheets to the table of tests."""
