"""The case file, the workbook and the report."""
