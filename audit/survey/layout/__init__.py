"""Where on a grid the headings and the wells are."""
