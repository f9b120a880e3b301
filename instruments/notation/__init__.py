"""Figures, dates and units as people and programs write them. Pure functions, which the survey reader shares."""
