"""Fumikiri as users get it: from a wheel or a git URL, far from this checkout."""

import subprocess
import sys

import pytest

from tests.support.demo import running_demo
from tests.support.tools import ROOT, require_tool
from tests.support.tutorial import follow_tutorial


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, folder, *options):
    """Into a bare environment, so a dependency that the package forgets to declare is missing."""
    run(sys.executable, "-m", "venv", "--without-pip", "environment", folder=folder)
    pip = sys.executable, "-m", "pip", "--python", "environment/bin/python", "install"
    run(*pip, "--no-compile", "-c", ROOT / "constraints.txt", *options, source, folder=folder)
    return folder / "environment"


def test_an_install_from_git_holds_every_committed_file_of_the_product(tmp_path):
    listing = require_tool("git"), "ls-tree", "-r", "--name-only", "-z", "HEAD"
    environment = install(f"git+{ROOT.as_uri()}", tmp_path, "--no-deps")
    (package,) = environment.glob("lib/*/site-packages/fumikiri")
    code = run(*listing, folder=ROOT / "runtime" / "fumikiri").split("\0")[:-1]
    data = run(*listing, "logic", "io_maps", "config", "hmi", folder=ROOT).split("\0")[:-1]
    installed = {path for path in package.rglob("*") if path.is_file()}
    assert installed == {package / each for each in code} | {
        package / "shipped" / each for each in data
    }
    assert (environment / "bin" / "fumikiri").exists()


@pytest.mark.timeout(600)
def test_an_installed_wheel_runs_the_demo_and_the_tutorial(tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, folder=ROOT)
    fumikiri = install(next(tmp_path.glob("*.whl")), tmp_path) / "bin" / "fumikiri"
    with running_demo(tmp_path, command=[fumikiri]) as demo:
        demo.wait_for("native engine.*C is in Network mode", timeout=180)
    printed = follow_tutorial([fumikiri], tmp_path)
    for promised in (
        "ok (ladder)",
        "1 passed, 0 failed",
        "Network > Fallback",
        "No safety violation",
    ):
        assert promised in printed
