"""Who may do what: roles, API tokens, the audit log and the guards around the service."""
