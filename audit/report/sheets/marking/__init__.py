"""The parts of a marked workbook. Only its XML is edited, so that cells, styles and stored values stay as they are."""
