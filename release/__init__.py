"""Building the files of a release, and trying them. docs/guides/installing.md describes the make targets."""
