"""Our own zip files, and sound copies: what backups and days' files of tests share."""
