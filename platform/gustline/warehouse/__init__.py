"""The DuckDB warehouse: its tables, its lock, its runs, and the dbt project that shapes it."""
