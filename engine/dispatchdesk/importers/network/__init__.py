"""Buses and lines from tables, and what every source of a network shares."""
