"""The systemd unit that runs one controller."""

import re
from collections.abc import Sequence
from pathlib import Path

from fumikiri.live.scan.realtime import SCAN_PRIORITY

_UNIT = """\
[Unit]
Description=Fumikiri controller {name}
After=network.target
# Never give up: while the controller is down, its outputs stay in their safe state.
StartLimitIntervalSec=0

[Service]
Type=notify
User={user}
ExecStart={run}
ExecReload={reload}
Restart=always
RestartSec=1
WatchdogSec=10
# Signal the supervisor alone, so that it stops the scan in order and saves the retained values.
KillMode=mixed
TimeoutStopSec=20
LimitRTPRIO={priority}
UMask=0077
NoNewPrivileges=yes
ProtectSystem=strict
ReadWritePaths={state_dir}
# Without a cache that it may write, each start would compile and build everything again.
Environment={cache}

[Install]
WantedBy=multi-user.target
"""


def unit_text(
    name: str, controller_file: Path, state_dir: Path, command: Sequence[str], user: str
) -> str:
    """The unit for one controller. `command` starts Fumikiri; all paths are absolute."""

    def line(*arguments: str) -> str:
        return " ".join(_word(word).replace("$", "$$") for word in (*command, *arguments))

    return _UNIT.format(
        name=_word(name),
        user=_word(user),
        run=line("run", str(controller_file)),
        reload=line("reload", "--yes", str(controller_file)),
        priority=SCAN_PRIORITY,
        state_dir=_word(str(state_dir)),
        cache=_word(f"XDG_CACHE_HOME={state_dir / 'cache'}"),
    )


def _word(text: str) -> str:
    """Text as one word of a unit file, whatever it holds."""
    text = text.replace("%", "%%")
    if re.fullmatch(r"[\w%/.:@+=-]+", text):
        return text
    return '"' + re.sub(r'[\x00-\x1f"\\]', lambda found: f"\\x{ord(found[0]):02x}", text) + '"'
