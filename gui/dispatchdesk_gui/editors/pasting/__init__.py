"""Putting a block from the clipboard into the case. It loads the importers, and so loads on first use."""
