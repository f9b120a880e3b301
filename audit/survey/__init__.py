"""People's spreadsheets to the table, with a record of how they were read."""
