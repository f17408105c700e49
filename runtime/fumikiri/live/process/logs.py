"""The supervisor's log: structlog on standard error, through a queue that never waits."""

import logging
import queue
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

import structlog
from structlog.typing import Processor

from fumikiri.files.formats import DataFormat

JSON_FORMAT = DataFormat("log-line", 1)
MAX_QUEUED_LINES = 2000
_LAST_LINES_S = 1.0


class QueuedHandler(logging.Handler):
    """Writes from a thread of its own, so that a stalled reader cannot stall the watchdog."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream = stream
        self._lines: queue.Queue[str | None] = queue.Queue(MAX_QUEUED_LINES)
        self._dropped = 0
        self._writer = threading.Thread(target=self._write_lines, name="log", daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        """Queue one line, or count it as dropped."""
        gap = f"({self._dropped} lines were dropped: the log was not being read)\n"
        try:
            self._lines.put_nowait((gap if self._dropped else "") + self.format(record) + "\n")
            self._dropped = 0
        except queue.Full:
            self._dropped += 1

    def close(self) -> None:
        """Give the last lines a moment to get out."""
        with suppress(queue.Full):
            self._lines.put_nowait(None)
        self._writer.join(_LAST_LINES_S)
        super().close()

    def _write_lines(self) -> None:
        while (line := self._lines.get()) is not None:
            with suppress(OSError):
                self._stream.write(line)
                self._stream.flush()


@contextmanager
def logging_to_stderr(controller: str, *, as_json: bool) -> Iterator[None]:
    """Send this process's log, and its libraries' errors, to standard error."""
    # A stream of its own: Python waits at exit for sys.stderr, which a stalled writer would hold.
    stream = open(sys.stderr.fileno(), "w", errors="backslashreplace", closefd=False)  # noqa: SIM115
    stamps: list[Processor] = [
        structlog.stdlib.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", utc=True),
        lambda _logger, _level, line: {**line, "controller": controller},
        structlog.processors.format_exc_info,
    ]
    if as_json:
        stamps.append(lambda _logger, _level, line: {**line, "version": JSON_FORMAT.version})
    structlog.configure(
        processors=[*stamps, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
    )
    renderer: Processor = (
        structlog.processors.JSONRenderer(ensure_ascii=False)
        if as_json
        else structlog.dev.ConsoleRenderer(
            colors=stream.isatty(),
            sort_keys=False,
            exception_formatter=structlog.dev.plain_traceback,
        )
    )
    handler = QueuedHandler(stream)
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(renderer, foreign_pre_chain=stamps))
    logging.basicConfig(handlers=[handler], level=logging.ERROR, force=True)
    logging.getLogger("fumikiri").setLevel(logging.INFO)
    try:
        yield
    finally:
        handler.close()
