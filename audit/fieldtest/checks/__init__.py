"""Checks of a test's wiring, set-up and readings. Each gives remarks that name the cause and the cure."""
