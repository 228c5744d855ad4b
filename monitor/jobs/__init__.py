"""Background work. A job row is the truth about it; the broker only wakes a worker."""
