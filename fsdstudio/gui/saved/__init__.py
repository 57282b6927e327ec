"""Saving a result from the window, and showing one that was saved."""
