"""The lessons of the manual, taught beside the results."""
