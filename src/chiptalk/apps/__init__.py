"""The programs that people run: the command line, the studio and the screen reader's voice. Each calls api/."""
