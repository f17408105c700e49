"""The on-board unit. It takes commands by radio or from the rails, and supervises the speed."""

import math

from fumikiri.files.formats import NewerFormatError
from fumikiri.railway.speeds import SpeedSection
from fumikiri.utcs.frames import NO_RUN, Frame, FrameCodec
from fumikiri.utcs.messages import COMMAND_FORMAT, Command, PathEnd, Report, boot_of
from fumikiri.utcs.pattern import Brakes, Pattern
from fumikiri.utcs.ports import Identity, train_peer
from fumikiri.utcs.schedule import Schedule
from fumikiri.utcs.track import POINTS_STANDOFF_M, Way

POSITION_ERROR_M = 2.0

_ROUNDING_MPS = 1e-6


class OnBoard:
    """Places are metres along the way. With no fresh command, the last one stands."""

    def __init__(self, schedule: Schedule, way: Way, identity: Identity) -> None:
        self.peer = train_peer(schedule.train)
        self.brakes = Brakes(way.line, schedule)
        self.command = Command(0, way.entry_m - POINTS_STANDOFF_M, PathEnd.SILENT)
        self.limit_m = self.command.limit_m
        """As far as the train may run: the command's limit, unless that came too late to obey."""
        self.unnumbered_frames = 0
        """How many frames were refused because they name no run."""
        self._length_m, self._top_mps = schedule.length_m, schedule.speed_mps
        self._port = identity.port_of(self.peer)
        self._run, self._frames = schedule.run, FrameCodec(self.peer, identity)
        self._payload = self._frame = b""
        self._commanded_ms = 0

    @property
    def refusal(self) -> str:
        """Why the centre's last command was not read, if its version was too new."""
        return self._port.refusal

    def report(self, head_m: float, speed_mps: float, now_ms: int) -> bytes | None:
        """A telegram for the centre, if one is due. Send it on every network."""
        command = self.command
        report = Report(
            command.serial, head_m, POSITION_ERROR_M, speed_mps, self.limit_m, command.loops
        )
        return self._port.channel.send(report.pack(), now_ms)

    def hear_radio(self, network: str, data: bytes, now_ms: int) -> bool:
        """Take bytes from a radio. True if they bring a new command: then call `supervise`."""
        return self._take(self._port.receive(network, data, now_ms), now_ms)

    def hear_rails(self, data: bytes, now_ms: int) -> bool:
        """Take a frame from the rails, which may be meant for another train. As `hear_radio`."""
        try:
            frame = None if data == self._frame else self._frames.unseal(data)
        except NewerFormatError as error:
            self._port.refusal = str(error)
            return False
        if frame is None:
            return False
        if frame.run == NO_RUN:
            self.unnumbered_frames += 1
            return False
        if frame.run != self._run or not self._is_from_present_centre(frame, now_ms):
            return False
        self._port.centres.follow(frame.boot_id, frame.epoch)
        self._frame = data
        return self._take(frame.payload, now_ms)

    def supervise(
        self, head_m: float, speed_mps: float, now_ms: int, stop_m: float = math.inf
    ) -> Pattern:
        """The pattern to drive by. `stop_m` is where the driver means to stop, if that is sooner.

        A train that cannot stop where it should gets the pattern of full braking.
        """
        command = self.command
        stopping_m = self.brakes.stopping_m(head_m, speed_mps)
        self.limit_m = max(command.limit_m, min(self.limit_m, stopping_m))
        stop_m = min(stop_m, command.limit_m)
        restrictions = list(command.restrictions)
        for wait_at_m, road_m, wait_ms in command.timed_roads:
            left_s = (self._commanded_ms + wait_ms - now_ms) / 1000
            if left_s <= 0 or head_m >= road_m:
                continue
            steady_mps = (road_m - head_m - POSITION_ERROR_M) / left_s
            if steady_mps <= 0 or steady_mps < speed_mps - _ROUNDING_MPS:
                stop_m = min(stop_m, wait_at_m)
            elif steady_mps < self._top_mps:
                restrictions.append(SpeedSection(-math.inf, road_m - self._length_m, steady_mps))
        return self.brakes.pattern(head_m, max(stop_m, stopping_m), restrictions)

    def _is_from_present_centre(self, frame: Frame, now_ms: int) -> bool:
        """Radio proves which centre is alive. Only without it does the train go by epochs."""
        centres = self._port.centres
        return frame.boot_id == centres.boot_id or (
            not self._port.channel.usable(now_ms) and centres.is_later(frame.boot_id, frame.epoch)
        )

    def _take(self, payload: bytes | None, now_ms: int) -> bool:
        """Radio and rails may overtake each other, so only a later serial counts."""
        if not payload or payload == self._payload:
            return False
        if (command := Command.unpack(self._port.content(payload, COMMAND_FORMAT))) is None:
            return False
        is_same_centre = boot_of(command.serial) == boot_of(self.command.serial)
        if is_same_centre and command.serial <= self.command.serial:
            return False
        self.command, self._payload, self._commanded_ms = command, payload, now_ms
        return True
