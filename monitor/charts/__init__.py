"""δt charts in the browser: curves that follow what is typed, and the printable sheet."""
