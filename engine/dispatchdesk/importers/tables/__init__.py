"""Tables of cells, and what their headers and stamps mean."""
