"""The closed-loop search, and the distance that it lowers, for every encoder that listens to its chip."""
