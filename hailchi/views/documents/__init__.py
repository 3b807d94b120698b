"""Files to keep: the PDF report, spreadsheets and GIS layers."""
