"""The equations of an iteration, with the numbers filled in."""
