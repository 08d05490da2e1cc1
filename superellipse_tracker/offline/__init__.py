"""Tracks that use a whole bag: a first pass takes notes on disk, and a second fits each object to them."""
