"""The SQLite file: its format, and the queries on it. Queries block."""
