"""The HTML report of a result, and its tables as a workbook or as CSV files."""
