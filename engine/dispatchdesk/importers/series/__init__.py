"""Reading a table of values over time."""
