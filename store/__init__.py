"""The ledger: hash-chained event streams in SQLite or PostgreSQL, and replay from them."""
