"""Which units run. Prices first, then a small tight model; and the whole model where that is in reach."""
