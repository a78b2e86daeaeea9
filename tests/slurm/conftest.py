import os
from pathlib import Path

import pytest
from harness import Daemon, until
from slurm import jobs, run, set_partition


@pytest.fixture(autouse=True)
def own_cluster():
    if "ClusterName=biharmd-test" not in Path(os.environ.get("SLURM_CONF", os.devnull)).read_text():
        pytest.skip("these tests take nodes down: run them by make test-slurm")


@pytest.fixture
def start(tmp_path):
    """Starts daemons on one database. None may leave a job waiting or running in Slurm."""
    daemons = []

    def start_daemon(*options):
        daemons.append(Daemon(tmp_path, "--executor", "slurm", "--workers", 1, *options))
        return daemons[-1]

    yield start_daemon
    try:
        for daemon in daemons:
            daemon.stop()
        until(lambda: not jobs("pending,running,suspended"))
    finally:
        run("scancel --user=root")
        set_partition("up")
