"""The venue's rules. No files, SQL, sockets or wall clock."""
