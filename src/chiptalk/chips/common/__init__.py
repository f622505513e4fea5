"""What the families share: the Chip, its settings and its optional parts."""
