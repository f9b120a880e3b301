"""What a bureau keeps over the years: files, corrections, joined wells and approved plans."""
