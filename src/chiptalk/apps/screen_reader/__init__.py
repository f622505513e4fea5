"""The chips as voices of Speech Dispatcher, which screen readers on Linux speak through."""
