"""A table in any container, as a grid of text and then as figures. Loggers' files and surveys are both read by it."""
