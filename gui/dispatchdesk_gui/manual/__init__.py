"""The manual, read inside the program from the same files as the documentation."""
