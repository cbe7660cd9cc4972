"""Everything read from the ledger: the audit database, reports and the auditor."""
