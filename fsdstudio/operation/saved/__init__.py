"""Saved results: a folder that holds an answer with all that it rests on. docs/saved-results.md gives the format."""
