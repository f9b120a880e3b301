"""Arithmetic on what was measured: efficiency, validity, doubts, totals and screening."""
