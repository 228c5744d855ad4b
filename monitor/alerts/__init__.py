"""Rules that raise alerts, and their delivery to the page, by e-mail and to webhooks."""
