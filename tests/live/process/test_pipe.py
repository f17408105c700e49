import socket

import pytest

from fumikiri.live.process.pipe import MAX_BACKLOG_BYTES, Pipe, PipeClosedError


@pytest.fixture
def ends():
    near, far = socket.socketpair()
    with near, far:
        yield Pipe(near), Pipe(far)


def test_a_reader_that_stalls_never_blocks_the_writer_and_later_gets_whole_messages(ends):
    writer, reader = ends
    sent = []
    while writer.send(message := (len(sent), bytes(100_000))):
        sent.append(message)
        writer.flush()
    assert writer.is_backed_up
    assert len(sent) * 100_000 < 2 * MAX_BACKLOG_BYTES
    received = []
    while len(received) < len(sent):
        writer.flush()
        received += reader.receive()
    assert (received, writer.is_backed_up) == (sent, False)


def test_last_words_arrive_before_the_end(ends):
    writer, reader = ends
    writer.send("stopped")
    writer.flush()
    writer.close()
    assert reader.receive() == ["stopped"]
    with pytest.raises(PipeClosedError):
        reader.receive()
