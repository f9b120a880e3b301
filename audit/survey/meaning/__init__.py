"""What headings and cells say."""
