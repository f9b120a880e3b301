"""The reading, held against the sheet itself and against what a pump set can be."""
