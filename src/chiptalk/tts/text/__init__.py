"""From English text to phones."""
