"""What writes rows from the archive: the scan, the measurements and the index of folders."""
