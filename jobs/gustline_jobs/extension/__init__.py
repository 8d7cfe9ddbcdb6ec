"""Extends measurement campaigns to the span of their references."""
