"""Lower bounds that rest on arithmetic alone."""
