"""``backlog`` lists the stretches that wait, ``decide`` associates one, and ``store`` writes its events."""
