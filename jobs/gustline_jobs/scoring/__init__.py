"""Scoring: what was forecast, against what was measured."""
