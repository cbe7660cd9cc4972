"""A file's bytes, as often as they are wanted: from a path or a pipe, gzipped or not."""

import gzip
import os
import stat
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

from nybx.domain.errors import InputError
from nybx.gateways.files.limits import MAX_LINE_LENGTH, MAX_PIPE_BYTES, MAX_UNPACKED_RATIO, swells_too_much

BLOCK: Final = MAX_LINE_LENGTH  # no larger, so that only a line that spans blocks can be too long
_GZIP: Final = b"\x1f\x8b"


class Stored:
    """Bytes on disk, under the name that messages give them. Without a path, a new temporary file."""

    def __init__(self, name: str, path: Path | None = None) -> None:
        if path is None:
            descriptor, temporary = tempfile.mkstemp(prefix="nybx-")
            os.close(descriptor)
            path = Path(temporary)
            weakref.finalize(self, _remove, path, os.getpid())
        self.name, self.path = name, path

    def blocks(self) -> Iterator[tuple[bytes, float]]:
        """The unpacked bytes, each block with the fraction of the file that has been read."""
        with _failures(), self.path.open("rb") as file:
            size, unpacked = os.fstat(file.fileno()).st_size or 1, 0
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
            while block := stream.read1(BLOCK):
                unpacked += len(block)
                packed = file.tell()
                if swells_too_much(packed, unpacked, MAX_UNPACKED_RATIO):
                    raise InputError(
                        f"unpacks to more than the limit of {MAX_UNPACKED_RATIO} times its size; "
                        "if it is sound, unpack it first"
                    )
                yield block, min(packed / size, 1.0)


def store(path: Path, name: str) -> Stored:
    with _failures():
        mode = path.stat().st_mode
        if stat.S_ISREG(mode):
            return Stored(name, path)
        if not stat.S_ISFIFO(mode):
            raise InputError(f"is a {'folder' if stat.S_ISDIR(mode) else 'device'}, not a file")
        copy = Stored(name)
        with path.open("rb") as pipe, copy.path.open("wb") as spool:
            while block := pipe.read(BLOCK):
                spool.write(block)
                if spool.tell() > MAX_PIPE_BYTES:
                    raise InputError(
                        f"is over the limit of {MAX_PIPE_BYTES >> 30} GiB for a pipe: use a file"
                    )
        return copy


@contextmanager
def _failures() -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise InputError("the gzip file is cut short: copy or download it again") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"the gzip file is damaged ({error}): copy or download it again") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked worker must leave it to the others
        path.unlink(missing_ok=True)
