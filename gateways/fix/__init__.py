"""The FIX 4.2 gateway. docs/fix.md is its specification.

The session layer is `wire`, `dictionary`, `validation`, `journal`, `session`, `connection` and `acceptor`.
On top of it, `desk` turns requests into commands and `reporter` turns events into execution reports.
"""
