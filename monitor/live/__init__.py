"""Data that comes in by itself, and the events that its loose picks become."""
