"""The scaled problem, and each named constraint for the solvers that need rows."""
