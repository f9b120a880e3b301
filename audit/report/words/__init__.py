"""Figures and sentences that every output shares."""
