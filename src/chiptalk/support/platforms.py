"""Where chiptalk is running."""

import sys

# Under Pyodide, as the site that `make site` builds. There are then no threads, no other programs and no libsndfile.
IN_BROWSER = sys.platform == "emscripten"
