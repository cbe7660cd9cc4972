"""Where a ledger is: a folder, or a PostgreSQL URL with a local folder beside it."""

import os
import re
from hashlib import sha256
from pathlib import Path

from nybx.domain.errors import LedgerError

Location = str | Path


def is_postgres(location: Location) -> bool:
    return str(location).startswith(("postgresql://", "postgres://"))


def shown(location: Location) -> str:
    """The location without any password."""
    if not is_postgres(location):
        return str(location)
    return re.sub(r"(?<=[?&])(ssl)?password=[^&]*&?", "", re.sub(r"(://[^:/@]*):.*@", r"\1@", str(location)))


def local_folder(location: Location) -> Path:
    """The folder of audit.db and of all else that belongs to one machine."""
    if not is_postgres(location):
        if "://" in str(location) or not str(location):
            raise LedgerError("--ledger is a folder or a postgresql:// URL")
        return Path(location).expanduser()
    state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(state, "nybx", sha256(shown(location).encode()).hexdigest()[:16])


def make_folder(location: Location) -> Path:
    folder = local_folder(location)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LedgerError(f"the ledger folder {folder} cannot be made: {error.strerror}") from None
    return folder
