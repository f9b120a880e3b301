"""Formulas on floats and arrays alike. No files, no frames, no words for the user."""
