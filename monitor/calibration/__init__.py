"""Learning corrections from the reviewed catalogue, keeping their versions, and feeding them back."""
