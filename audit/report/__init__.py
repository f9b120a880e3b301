"""Results to charts, PDFs and workbooks. Nothing is computed here."""
