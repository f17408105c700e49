"""What a running controller stores. All of it is written in the background."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from fumikiri.controller.config import ControllerConfig
from fumikiri.live.process.state_folder import StateFolder
from fumikiri.live.supervisor.retention import Retention
from fumikiri.record.recorder import Recorder
from fumikiri.record.retained_store import RetainedStore


@dataclass(frozen=True)
class Storage:
    """What was found at the start, and the writers. `damage` says why nothing could be restored."""

    folder: StateFolder
    retained: bytes | None
    damage: str | None
    retention: Retention
    recorder: Recorder | None

    def troubles(self) -> dict[str, str | None]:
        """For each alarm about the disk, its message while it applies."""
        saving = self.retention.trouble
        return {
            "Disk.State": self.folder.trouble,
            "Disk.Retained": saving and f"Retained values are not being saved: {saving}",
            "Disk.Recorder": self.recorder.trouble if self.recorder else None,
            "RetainedLost": self.damage and f"Started without retained values: {self.damage}",
        }


@contextmanager
def open_storage(config: ControllerConfig, folder: StateFolder) -> Iterator[Storage]:
    """Read the retained values and start the writers, which finish their work at the end."""
    store = RetainedStore(config.retained_path)
    loaded = store.load()
    with ExitStack() as writers:
        recorder = None
        if config.settings.recorder.enabled:
            recorder = Recorder(config.recording_path, config.settings.recorder)
            writers.callback(recorder.close)
        retention = Retention(store)
        writers.callback(retention.close)
        yield Storage(folder, loaded.data, loaded.problem, retention, recorder)
