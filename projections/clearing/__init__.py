"""Clearing, and what a member may see of a trade (rulebook section C)."""
