"""The daemon under a host's limits: ulimit, control groups, NFS and systemd's filter."""

import fcntl
import http.client
import json
import os
import re
import resource
import shutil
import subprocess
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from administration import ONE_WORKER, biharmd, refusal, serving
from harness import ROOT, SQUARE, until

MEGABYTE = 2**20
MULTIGRID = {**SQUARE, "mesh": {"cells": 96}, "solver": "multigrid", "report": []}


def status_of(pid, name):
    return re.search(rf"{name}:\s*(\S+)", Path(f"/proc/{pid}/status").read_text())[1]


def test_the_daemon_has_only_its_own_threads_and_keeps_all_cores(start):
    server = start(*ONE_WORKER)
    server.solve()
    # The main one, the runner, the steward and the listener, once the connections have closed.
    until(lambda: status_of(server.process.pid, "Threads") == "4")
    for pid in (server.process.pid, *server.workers()):
        assert os.sched_getaffinity(pid) == os.sched_getaffinity(0)


def outcome_under(limit, megabytes, folder):
    """Of `solve` and of `serve`: solved, refused or, if the libraries do not fit, unloaded."""
    launcher = ["prlimit", f"--{limit}={megabytes * MEGABYTE}"]
    (folder / "spec.json").write_text(json.dumps(SQUARE))
    run = biharmd("solve", folder / "spec.json", launcher=launcher)
    if run.returncode == 127:
        return "unloaded"
    if run.returncode != 0:
        assert run.returncode == 1 and "ulimit -v" in run.stderr, run
        run = biharmd("serve", "--port", 0, "--db", folder / "jobs.db", launcher=launcher)
        assert run.returncode == 1 and "ulimit -v" in run.stderr, run
        return "refused"
    with serving(folder, launcher=launcher) as server:
        assert server.solve(f=megabytes).dofs == 121
    return "solved"


@pytest.mark.heavy
@pytest.mark.parametrize("limit", ["as", "data"])
def test_a_small_memory_limit_is_named_or_does(tmp_path, limit):
    outcomes = [outcome_under(limit, megabytes, tmp_path) for megabytes in (120, 150, 300, 600)]
    assert outcomes[1] == "refused" and outcomes[-1] == "solved"


@pytest.mark.heavy
def test_a_job_beyond_the_address_space_fails_alone(tmp_path):
    with serving(tmp_path, *ONE_WORKER, launcher=["prlimit", f"--as={320 * MEGABYTE}"]) as server:
        problem = server.problem({**SQUARE, "mesh": {"cells": 400}})
        assert problem.code == "limit_exceeded" and "memory" in problem.detail
        assert server.solve().dofs == 121


def connect(server, stack):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    stack.enter_context(closing(connection)).request("GET", "/healthz")
    assert connection.getresponse().read()
    return connection


@pytest.mark.heavy
def test_the_defaults_keep_more_than_a_thousand_connections(tmp_path):
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    if most_files < 4096:
        pytest.skip(f"this user may open only {most_files} files")
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with serving(tmp_path, launcher=["prlimit", "--nofile=1024:"]) as server, ExitStack() as stack:
        for connection in [connect(server, stack) for _ in range(1200)]:
            connection.request("GET", "/healthz")
            assert connection.getresponse().status == 200


def test_connections_leave_files_for_a_new_worker(tmp_path):
    launcher = ["prlimit", "--nofile=100"]
    with serving(tmp_path, *ONE_WORKER, launcher=launcher) as server, ExitStack() as stack:
        until(lambda: "raise the limit on open files" in server.log.read_text())
        for _ in range(150):
            connect(server, stack)
        os.kill(until(server.workers)[0], 9)
        job = server.job(SQUARE)
        assert server.call("GET", f"/v1/jobs/{job.id}/field").status == 200


@pytest.fixture(scope="module")
def pretence(tmp_path_factory):
    library = tmp_path_factory.mktemp("pretend") / "pretend.so"
    source = ROOT / "tests/api/pretend.c"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", source, "-o", library], check=True)
    return library


@pytest.fixture
def pretend(pretence, tmp_path):
    """A launcher for the machine of pretend.c, with these files."""

    def launcher(files):
        for name, text in files.items():
            (tmp_path / "root" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "root" / name).write_text(text)
        return ["env", f"LD_PRELOAD={pretence}", f"PRETEND_ROOT={tmp_path / 'root'}"]

    return launcher


def cpu_quota(version, cores):
    """On the parent of the daemon's group, which has none itself."""
    if version == 2:
        return {
            "proc/self/cgroup": "0::/class/daemon\n",
            "sys/fs/cgroup/class/cpu.max": f"{cores * 50000:.0f} 50000\n",
            "sys/fs/cgroup/class/daemon/cpu.max": "max 100000\n",
        }
    return {
        "proc/self/cgroup": "3:cpuset:/\n2:cpu,cpuacct:/class/daemon\n",
        "sys/fs/cgroup/cpu/class/cpu.cfs_quota_us": f"{cores * 50000:.0f}\n",
        "sys/fs/cgroup/cpu/class/cpu.cfs_period_us": "50000\n",
        "sys/fs/cgroup/cpu/class/daemon/cpu.cfs_quota_us": "-1\n",
        "sys/fs/cgroup/cpu/class/daemon/cpu.cfs_period_us": "100000\n",
    }


@pytest.mark.heavy
@pytest.mark.parametrize(("version", "cores", "workers"), [(1, 3, 3), (2, 3.5, 4), (2, 0.5, 2)])
def test_the_workers_follow_a_cpu_quota(pretend, tmp_path, version, cores, workers):
    with serving(tmp_path, launcher=pretend(cpu_quota(version, cores))) as server:
        assert server.call("GET", "/v1/capabilities").json.workers == workers


@pytest.mark.heavy
@pytest.mark.skipif(os.cpu_count() < 2, reason="no core is ever idle")
@pytest.mark.parametrize(("cores", "borrows"), [(1, False), (2, True)])
def test_a_job_borrows_no_cores_beyond_a_cpu_quota(pretend, tmp_path, cores, borrows):
    files = {**cpu_quota(2, cores), "proc/loadavg": "0 0 0 1/99 1\n", "placed-threads": ""}
    with serving(tmp_path, *ONE_WORKER, launcher=pretend(files)) as server:
        server.solve(MULTIGRID)
    assert bool((tmp_path / "root/placed-threads").read_text()) == borrows


@pytest.mark.heavy
def test_connections_stay_within_a_limit_on_tasks(pretend, tmp_path):
    launcher = pretend({"proc/self/cgroup": "0::/class\n", "sys/fs/cgroup/class/pids.max": "64\n"})
    with serving(tmp_path, *ONE_WORKER, launcher=launcher) as server, ExitStack() as stack:
        until(lambda: "pids_limit" in server.log.read_text())
        for _ in range(100):
            connect(server, stack)
            assert int(status_of(server.process.pid, "Threads")) < 50
        assert server.solve().dofs == 121


@pytest.mark.heavy
def test_where_flock_locks_every_byte_one_daemon_serves(pretend, tmp_path):
    launcher = pretend({})
    with serving(tmp_path, *ONE_WORKER, launcher=launcher) as server:
        assert server.solve().dofs == 121
        second = biharmd("serve", "--port", 0, "--db", server.db, launcher=launcher)
        assert second.returncode == 1 and "Another biharmd" in second.stderr
        for command in (["backup", tmp_path / "copy.db"], ["token", "add", "ada"]):
            assert biharmd(*command, "--db", server.db, launcher=launcher).returncode == 0


def test_a_daemon_that_knows_only_flock_is_shut_out_and_shuts_out(start):
    server = start()
    with server.db.open() as older:
        with pytest.raises(BlockingIOError):
            fcntl.flock(older, fcntl.LOCK_EX | fcntl.LOCK_NB)
        server.stop()
        fcntl.flock(older, fcntl.LOCK_EX)
        assert "Another biharmd" in refusal(server.db)


needs_strace = pytest.mark.skipif(not shutil.which("strace"), reason="strace is not installed")


@pytest.mark.heavy
@needs_strace
def test_a_backup_syncs_its_folder_after_it_has_its_name(server, tmp_path):
    trace = tmp_path / "trace"
    launcher = ["strace", "-y", "-o", trace, "-e", "trace=fsync,/^rename"]
    run = biharmd("backup", tmp_path / "copy.db", "--db", server.db, launcher=launcher)
    assert run.returncode == 0, run.stderr
    assert re.search(rf"rename.*\nfsync\(\d+<{re.escape(str(tmp_path))}>\) += 0", trace.read_text())


def system_calls(words):
    calls = {word for word in words if not word.startswith("@")}
    for group in set(words) - calls:
        listing = subprocess.check_output(["systemd-analyze", "syscall-filter", group], text=True)
        calls |= system_calls(re.findall(r"^ +([@\w-]+)$", listing, re.M))
    return calls


@pytest.mark.long
@needs_strace
@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_the_service_allows_every_system_call_that_is_made(tmp_path):
    allowed = set()
    unit = (ROOT / "deploy/biharmd.service").read_text()
    for denies, words in re.findall(r"^SystemCallFilter=(~?)(.*)", unit, re.M):
        calls = system_calls(words.split())
        allowed = allowed - calls if denies else allowed | calls
    trace = tmp_path / "trace"
    with serving(tmp_path, launcher=["strace", "-D", "-f", "-o", trace]) as server:
        server.solve(MULTIGRID)
        job = server.job({"domain": {"polygon": [[0, 0], [2, 0], [1.5, 1], [0, 1.2]]}, "f": 1})
        assert server.call("GET", f"/v1/jobs/{job.id}/field?format=png").status == 200
    made = set(re.findall(r"^\d+ +(\w+)\(", trace.read_text(), re.M))
    made.discard("fchown")  # SQLite calls it only as root, which the service is not
    assert "setpriority" in made and made - allowed == set()
