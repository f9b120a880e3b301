"""The files that level loggers export, as frames of readings."""
