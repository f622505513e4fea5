"""From text and scores to a Track, with no chip in it."""
