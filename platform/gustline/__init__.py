"""A forecasting and resource-assessment warehouse for wind and solar sites."""

__version__ = "0.1.0"
