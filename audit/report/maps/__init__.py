"""The wells as files for map apps."""
