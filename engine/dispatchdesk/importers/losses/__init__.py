"""Reading B-coefficients."""
