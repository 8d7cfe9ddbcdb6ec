"""Tables for solar."""
