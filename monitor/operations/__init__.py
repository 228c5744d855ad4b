"""Running a site: its health, its metrics, its backups, and what is wrong with its set-up."""
