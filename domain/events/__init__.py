"""Everything that the ledger records. docs/ledger-format.md specifies how.

A stored name or field is never changed or reused. A new field needs a default.
"""
