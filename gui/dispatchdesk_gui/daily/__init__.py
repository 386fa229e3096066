"""The daily round: the next day from this one, and planning the rest of today anew."""
