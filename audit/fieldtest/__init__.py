"""Readings and measurements by hand to one row of the table, with its uncertainty."""
