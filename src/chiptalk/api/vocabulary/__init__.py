"""From a file that lists many phrases to one image within a budget of bytes."""
