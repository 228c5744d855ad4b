"""Taking in files of any kind: checking them whole, then storing them in a job."""
