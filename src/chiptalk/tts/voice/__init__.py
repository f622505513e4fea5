"""From phones to a Track: the built-in voice."""
