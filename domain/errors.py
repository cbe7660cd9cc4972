"""Errors that are the user's to mend. They are shown as one message, never as a traceback."""


class NybxError(Exception):
    """The base of every error that nybx raises on purpose."""


class InputError(NybxError):
    """A command that cannot be read or cannot be run. Nothing of it is recorded."""


class LedgerError(NybxError):
    """The ledger cannot be opened, read or written."""


class ConflictError(LedgerError):
    """Another writer got there first. Nothing of the refused commit is recorded."""
