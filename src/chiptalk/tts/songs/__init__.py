"""From a score to a Track that sings it."""
