import io
import logging
import threading

from fumikiri.live.process.logs import MAX_QUEUED_LINES, QueuedHandler
from tests.support.tools import wait_until


class StalledStream(io.StringIO):
    def __init__(self):
        super().__init__()
        self.reading = threading.Event()

    def write(self, text):
        self.reading.wait()
        return super().write(text)


def test_a_log_that_nobody_reads_holds_nothing_up_and_later_says_what_it_dropped():
    stream = StalledStream()
    handler = QueuedHandler(stream)
    for number in range(2 * MAX_QUEUED_LINES):
        handler.emit(logging.makeLogRecord({"msg": f"line {number}"}))
    stream.reading.set()
    wait_until(lambda: stream.getvalue().count("\n") >= MAX_QUEUED_LINES)
    handler.emit(logging.makeLogRecord({"msg": "last"}))
    wait_until(lambda: stream.getvalue().endswith("last\n"))
    handler.close()
    assert "lines were dropped" in stream.getvalue()
