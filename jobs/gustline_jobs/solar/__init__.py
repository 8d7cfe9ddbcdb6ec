"""Studies of solar sites: their day types, and the selection of their scenario models."""
