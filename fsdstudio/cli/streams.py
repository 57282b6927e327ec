"""Standard streams that a command can rely on, whatever it was started with and whoever stops listening."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from fsdstudio.cli.terminal import Exit

# Windows reports a closed pipe as EINVAL, and a terminal that has hung up gives EIO.
_NO_LISTENER = (errno.EPIPE, errno.EBADF, errno.EINVAL, errno.EIO, errno.ECONNRESET)


class SteadyStream:
    """Falls silent instead of raising. Otherwise `| head` would end a command with code 1, which is a verdict."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or _nowhere()
        self.failure: OSError | None = None
        """Why output that someone wanted was lost, as on a full disk."""
        if isinstance(self._stream, io.TextIOWrapper):  # a name that the encoding lacks must not cost the answer
            self._stream.reconfigure(errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as cause:
            if cause.errno not in _NO_LISTENER:
                self.failure = cause
            with _nowhere() as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def steady_streams() -> Iterator[None]:
    """Install them for the rest of the process. An answer that cannot be written is an error."""
    # The next file to be opened would take a closed descriptor's number, and a library's prints with it.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout, sys.stderr = (output := SteadyStream(sys.stdout)), SteadyStream(sys.stderr)
    try:
        yield
    finally:
        output.flush()
        if output.failure:
            print(f"Error: The answer cannot be written ({output.failure.strerror}).", file=sys.stderr)
            sys.exit(Exit.BAD_INPUT)


def _nowhere() -> TextIO:
    return open(os.devnull, "w", encoding="utf-8")  # noqa: PTH123
