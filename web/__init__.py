"""Builds the studio as a static site, where this same package runs under Pyodide. `make site` calls it."""
