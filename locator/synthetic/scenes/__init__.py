"""The synthetic networks that a site offers as examples."""
