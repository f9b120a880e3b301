"""From what a sheet gives to the columns of the table."""
