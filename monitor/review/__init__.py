"""The analyst's workbench: trial solutions, commits, and the queue of what needs a look."""
