"""The names by which a pick tells which of our pickers made it."""

ARRAY = "array coherence"
CLASSIC = "classic"
PHASENET = "phasenet"
SECOND_PASS = "second pass"
# Those of the first pass, whose picks depend on the records alone.
METHODS = (CLASSIC, PHASENET, ARRAY)
