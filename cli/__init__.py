"""The `nybx` command. Modules here import the rest lazily, so that it starts quickly."""
