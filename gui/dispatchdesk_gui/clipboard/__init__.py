"""Blocks of cells on the clipboard, as Excel and LibreOffice exchange them."""
