"""The auditor: a second opinion on the ledger, from code that shares only event types with the matcher."""

from nybx.projections.auditor.findings import Finding
from nybx.projections.auditor.replay import audit

__all__ = ["Finding", "audit"]
