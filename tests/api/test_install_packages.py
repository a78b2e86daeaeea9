"""deploy/install-packages on a bare system, whose apt only notes what it is asked."""

import shutil
import subprocess

import pytest
from harness import ROOT


def install(folder, on_path, packaged):
    """Returns how the script ended, and whether it had apt install anything."""
    tools = {
        "id": "echo 0",
        "dpkg-query": "exit 1",
        "apt-cache": f"echo 'nodejs:\n  Installed: (none)\n  Candidate: {packaged}'",
        "apt-get": f'echo "$@" >>{folder}/asked',
    }
    if on_path:
        tools["node"] = f"echo {on_path}"
    for name, text in tools.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    for name in ("env", "grep", "sed"):
        (folder / name).symlink_to(shutil.which(name))
    (folder / "asked").touch()
    command = [ROOT / "deploy/install-packages", "build"]
    ended = subprocess.run(
        command, env={"PATH": folder}, capture_output=True, text=True, timeout=60
    )
    return ended, "install" in (folder / "asked").read_text()


@pytest.mark.parametrize(
    ("on_path", "packaged"), [(None, "12.22.9~dfsg-1"), ("v16.20.2", "20.19.2+dfsg-1")]
)
def test_an_old_node_is_refused_before_anything_is_installed(tmp_path, on_path, packaged):
    ended, installed = install(tmp_path, on_path, packaged)
    assert ended.returncode == 1 and not installed
    assert "Node.js 18 or later" in ended.stderr and (on_path or packaged) in ended.stderr


@pytest.mark.parametrize(
    ("on_path", "packaged"), [(None, "18.19.0+dfsg-6"), ("v20.20.2", "12.22.9~dfsg-1")]
)
def test_a_later_node_is_taken_from_apt_or_from_the_path(tmp_path, on_path, packaged):
    ended, installed = install(tmp_path, on_path, packaged)
    assert ended.returncode == 0 and installed, ended.stderr
