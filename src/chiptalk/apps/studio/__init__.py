"""The editor in a browser. The page draws and listens; everything about chips happens here."""
