"""The ways in: files, FIX, the web and Python."""
