"""Valve points, prohibited zones and concave costs: a local search for schedules, and HiGHS for the bound."""
