"""The search's side of the encoder."""
