"""Following docs/tutorials/first-program.md word for word, but for its port numbers."""

import re
import shlex
import subprocess
from contextlib import ExitStack

from fumikiri.testbench.ports import free_port
from tests.support.tools import ROOT, wait_until

_BLOCK = re.compile(r"(?:Save\s+this\s+as\s+`([^`]+)`:\s+)?```(sh|yaml)\n(.*?)```", re.DOTALL)
_READY = {"io": r"Barrier\W+(on|TRUE)", "run": r"opc\.tcp://", "hmi": r"http://"}


def follow_tutorial(command, folder):
    """Run every step, and give all that was printed."""
    text = (ROOT / "docs/tutorials/first-program.md").read_text()
    for usual in ("5020", "4840", "8080"):
        text = re.sub(rf"\b{usual}\b", str(free_port()), text)
    printed, logs = [], {}
    with ExitStack() as running:
        for name, language, body in _BLOCK.findall(text):
            if language == "yaml":
                (folder / name).write_text(body)
                continue
            for line in body.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                if program == "cd":
                    folder /= arguments[0]
                elif "leave it running" in line:
                    logs[arguments[0]] = folder / f"{arguments[0]}.log"
                    _start([*command, *arguments], logs[arguments[0]], running)
                else:
                    _wait_for(logs)
                    printed.append(_run([*command, *arguments], folder))
    return "\n".join(printed)


def _start(command, log, running):
    sink = running.enter_context(log.open("w"))
    process = subprocess.Popen(
        command, cwd=log.parent, stdin=subprocess.PIPE, stdout=sink, stderr=sink
    )
    running.enter_context(process)
    running.callback(process.terminate)


def _wait_for(logs):
    def silent():
        return [name for name, log in logs.items() if not re.search(_READY[name], log.read_text())]

    wait_until(lambda: not silent(), f"{silent()} to be ready", 120)


def _run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
