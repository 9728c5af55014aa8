"""Published tables in other forms: CSV, long form and a workbook."""
