"""Tracks against truth, and the paper's experiments."""
