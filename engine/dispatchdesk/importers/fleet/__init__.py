"""Reading a table of units."""
