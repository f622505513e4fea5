"""Errors, files, quantities and workers: what any program needs."""
