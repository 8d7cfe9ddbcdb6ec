"""The ways into the warehouse: `inspect`, `ingest` and `exclude`."""
