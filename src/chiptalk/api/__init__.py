"""What `import chiptalk` gives: Speech, and the ways to make, load and save it."""
