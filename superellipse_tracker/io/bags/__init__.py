"""Recorded messages, from every kind of bag."""
