"""Laying text, tables and a chart out on pages. A workbook, a PDF and a printer all draw the same boxes."""
