"""Asks and disturbs the Slurm that with-slurm starts."""

import contextlib
import os
import re
import signal
import subprocess
from pathlib import Path

from harness import SQUARE, slow, until

LARGE = {**SQUARE, "mesh": {"cells": 80}}
NODES = ("node1", "node2", "node3")


def run(command):
    return subprocess.run(command.split(), capture_output=True, text=True, check=True).stdout


def jobs(states="pending,running,suspended,completing"):
    """Oldest first."""
    return run(f"squeue --noheader --sort=i --format=%i --states={states}").split()


def jobs_since(before):
    return [job for job in jobs("all") if job not in before]


def details(job):
    return dict(re.findall(r"(\S+?)=(\S*)", run(f"scontrol show job {job}")))


def node_of(job):
    return details(job)["NodeList"]


def megabytes_of(job):
    size = details(job)["MinMemoryNode"]
    return round(float(size[:-1]) * {"M": 1, "G": 1 << 10, "T": 1 << 20}[size[-1]])


def processes_on(node):
    """The name of each, by its id."""
    names = {}
    for pid in run(f"ip netns pids {node}").split():
        with contextlib.suppress(OSError):  # it has ended
            names[int(pid)] = Path(f"/proc/{pid}/comm").read_text().strip()
    return names


def running_worker():
    (job,) = jobs("running")
    (pid,) = (pid for pid, name in processes_on(node_of(job)).items() if name == "biharmd")
    return pid


def set_partition(state):
    """While it is down, jobs wait in Slurm's queue."""
    run(f"scontrol update partitionname=main state={state}")


def kill(node):
    """All are stopped first, so that none can report the death of another."""
    for signal_number in (signal.SIGSTOP, signal.SIGKILL):
        for pid in processes_on(node):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal_number)


def cut_off(node):
    run(f"ip link set {node} down")


def declare_down(node):
    """What the controller does by itself after five minutes without an answer."""
    run(f"scontrol update nodename={node} state=down reason=test")


def state_of(node):
    return run(f"sinfo --noheader --partition=main --nodes={node} --format=%t").strip()


def reboot():
    subprocess.run([Path(__file__).with_name("boot")], check=True)


def reach(state, server):
    """A slow job that is pending or running in Slurm."""
    if state == "pending":
        set_partition("down")
    job = server.submit(slow()) if state == "pending" else server.running(slow())
    until(lambda: jobs(state))
    return job


def script(folder, text):
    """For --slurm-program."""
    path = folder / "program"
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path
