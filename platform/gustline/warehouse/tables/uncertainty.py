"""Tables for uncertainty."""
