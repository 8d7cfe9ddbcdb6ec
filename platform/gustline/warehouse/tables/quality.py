"""Tables for quality."""
