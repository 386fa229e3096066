"""Tables of batteries, pumped stores and reservoirs."""
