"""A whole run, until audit.db is current."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Final

from nybx.domain.errors import InputError, NybxError
from nybx.gateways.files import ReadOptions, Source, open_source
from nybx.gateways.live.control import refuse_if_served
from nybx.gateways.runs.checkpoints import ChangedFileError, opening_of
from nybx.gateways.runs.feeding import Feeder, Run
from nybx.gateways.runs.summary import Summary
from nybx.projections.audit_db import AuditDatabase
from nybx.projections.follower import Follower
from nybx.store.ledger import Ledger
from nybx.store.location import Location, local_folder
from nybx.store.lock import WriterLock
from nybx.store.shares import EVERY_SYMBOL, Share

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
        advice = "Mend the cause, then give the same command to go on."
        if "goes back in time" in cause:
            advice += " If it is the ledger that has gone too far, use a new --ledger."
        super().__init__(f"{cause}\n{recorded} {advice}")
        self.summary = summary


def run_files(
    location: Location,
    paths: Sequence[Path],
    *,
    broker: str = "simulated",
    enrol: bool = False,
    options: ReadOptions | None = None,
    share: Share = EVERY_SYMBOL,
    workers: int = 1,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Summary:
    run = Run(_open_files(paths, options or ReadOptions()), broker, enrol, share)
    summary = Summary()
    refuse_if_served(local_folder(location))
    with WriterLock(location), Ledger.open(location, create=True) as ledger:
        large = sum(path.stat().st_size for path in paths) > _WORTH_A_FOLLOWER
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
        except ChangedFileError:
            raise
        except NybxError as error:
            raise RunStoppedError(str(error), summary) from None
        finally:
            if follower:
                follower.stop()
    return summary


def _open_files(paths: Sequence[Path], options: ReadOptions) -> list[Source]:
    """A mistyped name or an unreadable file is found before any ledger is made."""
    files = []
    openings: dict[object, int] = {}
    try:
        for index, path in enumerate(paths):
            files.append(open_source(path, options))
            files[-1].first()
            twin = openings.setdefault(opening_of(files[-1]) or path.resolve(), index)
            if twin != index:
                raise InputError(f"{path} begins as {paths[twin]} does, so its commands would run twice")
    except InputError as error:
        raise RunStoppedError(str(error), Summary()) from None
    return files
