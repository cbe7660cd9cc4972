"""A whole run, until audit.db is current."""

from collections.abc import Callable
from typing import Final

from nybx.domain.errors import InputError, NybxError
from nybx.gateways.files import open_source
from nybx.gateways.runs.feeding import Feeder, Run
from nybx.gateways.runs.summary import Summary
from nybx.projections.audit_db import AuditDatabase
from nybx.projections.follower import Follower
from nybx.store.ledger import Ledger
from nybx.store.location import Location
from nybx.store.lock import WriterLock

# Below this many bytes of input, projecting takes less time than starting a process for it.
_WORTH_A_FOLLOWER: Final = 200_000


class RunStoppedError(NybxError):
    """A run stopped part-way. What `summary` counts is recorded, and the same run goes on from there."""

    def __init__(self, cause: str, summary: Summary) -> None:
        done = [(file.name, file.recorded + file.already) for file in summary.files]
        counts = ", ".join(
            f"{count:,} command{'s' * (count != 1)} of {name}" for name, count in done if count
        )
        recorded = f"Recorded before it: {counts}." if counts else "Nothing was recorded."
        super().__init__(f"{cause}\n{recorded} Mend the cause, then give the same command to go on.")
        self.summary = summary


def run_files(
    location: Location, run: Run, workers: int = 1, progress: Callable[[float], None] = lambda fraction: None
) -> Summary:
    summary = Summary()
    try:
        _check_files(run)
    except InputError as error:
        raise RunStoppedError(str(error), summary) from None
    with WriterLock(location), Ledger.open(location, create=True) as ledger:
        large = sum(path.stat().st_size for path in run.files) > _WORTH_A_FOLLOWER
        follower = Follower(ledger.location) if large else None
        try:
            if workers == 1:
                Feeder(ledger, run, summary, progress).feed()
            else:
                from nybx.gateways.runs.workers import feed_with_workers

                feed_with_workers(ledger.location, run, workers, summary, progress)
            if follower:
                follower.finish()
            AuditDatabase.current(ledger).close()
        except NybxError as error:
            raise RunStoppedError(str(error), summary) from None
        finally:
            if follower:
                follower.stop()
    return summary


def _check_files(run: Run) -> None:
    """A mistyped name or an unreadable file is found before any ledger is made."""
    for index, path in enumerate(run.files):
        open_source(path, run.options)
        if any(path.samefile(earlier) for earlier in run.files[:index]):
            raise InputError(f"{path} is given twice")
