"""The tender package: the data files and the report of one long-term extension."""
