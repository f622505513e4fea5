"""Bytes to and from the files that people keep them in."""
