"""Cells, rows and tables, from CSV, TSV and workbooks."""
