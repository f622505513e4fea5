"""Bytes inside programs. One tokeniser serves every language, and nothing is evaluated but constant expressions."""
