"""`nybx run`: feeds files to a ledger, so that a run can be stopped anywhere and resumed."""
