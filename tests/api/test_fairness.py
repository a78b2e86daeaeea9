"""Who runs next, and what one user or client cannot take from the others."""

import http.client
import os
import select
import signal
import socket
import time
from contextlib import ExitStack, closing, suppress

import pytest
from administration import User
from harness import SQUARE, slow, until


def deceptive(f=1):
    """Few unknowns, but two hundred meshes: it looks small and takes long."""
    return {**slow(f), "adapt": {"theta": 0.0001, "max_dofs": 25000}, "mesh": {"size": 0.045}}


def cancel(user, job):
    assert user.call("POST", f"/v1/jobs/{job.id}/cancel").json.status == "cancelled"


def next_to_run(waiting):
    """Waits for one of these pairs of user and job to start, and takes it off the list."""
    started = until(lambda: [(u, job) for u, job in waiting if u.get(job).status == "running"])
    assert len(started) == 1
    waiting.remove(started[0])
    return started[0]


def test_small_jobs_pass_while_large_ones_fill_the_workers(start):
    server = start("--workers", 1)
    running, waiting = server.running(slow(1)), server.submit(slow(2))
    assert [server.solve(f=f).load for f in (1, 2, 3)] == pytest.approx([1, 2, 3])
    assert (server.get(running).status, server.get(waiting).status) == ("running", "queued")
    cancel(server, running)
    until(lambda: server.get(waiting).status == "running")


def test_without_an_express_worker_a_small_job_waits(start):
    server = start("--workers", 1, "--express", 0)
    large, small = server.running(slow()), server.submit(SQUARE)
    assert server.get(small, 0.3).status == "queued"
    cancel(server, large)
    assert server.get(small, 200).status == "done"


@pytest.mark.heavy
def test_a_job_that_only_looked_small_gives_way(start):
    server = start("--workers", 1)
    large, long = server.running(slow()), server.running(deceptive())
    for worker in server.workers():  # so that no machine is fast enough to finish them
        os.kill(worker, signal.SIGSTOP)
    assert server.solve().dofs == 121
    assert (server.get(large).status, server.get(long).status) == ("running", "queued")
    cancel(server, large)
    until(lambda: server.get(long).progress)


def test_users_take_turns(start):
    server = start("--workers", 1)
    ada, bob, cy = (User(server, name) for name in ("ada", "bob", "cy"))
    turn = ada, ada.running(slow())
    posts = [ada, ada, ada, bob, bob, cy]
    jobs = [(user, user.submit(slow(f))) for f, user in enumerate(posts, 2)]
    waiting, order = list(jobs), []
    while waiting:
        cancel(*turn)
        turn = next_to_run(waiting)
        order.append(jobs.index(turn))
    assert order == [3, 5, 0, 4, 1, 2]


def test_the_user_with_the_fewest_running_goes_first(start):
    server = start("--workers", 2)
    ada, bob = User(server, "ada"), User(server, "bob")
    ada.running(slow(1))
    latest = bob.running(slow(2))
    # Ada posts first and started longer ago, but she still has a worker.
    waiting = [(ada, ada.submit(slow(3))), (bob, bob.submit(slow(4)))]
    cancel(bob, latest)
    assert next_to_run(waiting)[0] is bob


def assert_full(user, spec):
    reply = user.call("POST", "/v1/jobs", spec)
    assert reply.status == 429 and reply.json.code == "queue_full"
    assert int(reply.headers["Retry-After"]) > 0


def test_one_user_cannot_fill_the_queue(start):
    server = start("--workers", 1, "--user-queue", 2)
    ada, bob = User(server, "ada"), User(server, "bob")
    ada.job(SQUARE)
    bob.running(slow())
    jobs = [ada.submit(slow(f)) for f in (2, 3)]
    assert_full(ada, slow(4))
    assert ada.job(SQUARE).cached and bob.submit(slow(5)).status == "queued"
    cancel(ada, jobs[0])
    assert ada.submit(slow(4)).status == "queued"
    assert_full(ada, slow(6))


def test_a_users_share_of_the_queue_outlasts_a_restart(start):
    options = "--workers", 1, "--user-queue", 2
    server = start(*options)
    ada, bob = User(server, "ada"), User(server, "bob")
    bob.running(slow())
    for f in (2, 3):
        ada.submit(slow(f))
    server.kill()
    server = start(*options)
    assert_full(User(server, token=ada.token), slow(4))
    assert User(server, token=bob.token).submit(slow(4)).status == "queued"


def test_without_tokens_only_the_whole_queue_has_a_limit(start):
    server = start("--workers", 1, "--user-queue", 1)
    server.running(slow())
    assert [server.submit(slow(f)).status for f in (2, 3, 4)] == ["queued"] * 3


def test_the_whole_queue_has_a_limit_across_users(start):
    server = start("--workers", 1, "--express", 0, "--queue", 2)
    ada, bob, cy = (User(server, name) for name in ("ada", "bob", "cy"))
    ada.running(slow())
    assert ada.submit(slow(2)).status == bob.submit(slow(3)).status == "queued"
    assert_full(cy, slow(4))


def test_large_jobs_wait_for_memory(start):
    server = start("--workers", 2, "--total-memory", 900)  # each has a million unknowns
    first, second = server.running(slow(1)), server.submit(slow(2))
    assert server.solve().dofs == 121
    assert server.get(second, 0.3).status == "queued"
    cancel(server, first)
    until(lambda: server.get(second).progress)


def test_large_jobs_that_fit_in_memory_run_together(start):
    server = start("--workers", 2, "--total-memory", 50000)
    jobs = [server.running(slow(f)) for f in (1, 2)]
    assert [server.get(job).status for job in jobs] == ["running"] * 2


def is_served(connection):
    connection.request("GET", "/healthz")
    response = connection.getresponse()
    response.read()
    return response.status == 200


def wait_until_closed(connection):
    """Gives up before the daemon's timeout for idle connections would close it anyway."""
    connection.settimeout(40)
    with suppress(ConnectionResetError):
        while connection.recv(4096):
            pass


@pytest.mark.parametrize(
    "sent",
    [
        b"",
        b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n",
        b"GET /healthz HTTP/1.1\r\nHost: loc",
        b"POST /v1/solve HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n{",
    ],
    ids=["silent", "kept-alive", "slow-headers", "slow-body"],
)
def test_stalled_connections_make_way(start, sent):
    server = start("--connections", 8)
    with ExitStack() as stack:
        stalled = []
        for _ in range(24):
            stalled.append(socket.create_connection(("127.0.0.1", server.port)))
            stack.enter_context(stalled[-1]).sendall(sent)
            assert server.call("GET", "/healthz").status == 200
        wait_until_closed(stalled[0])
        assert server.solve().dofs == 121


def kept_alive(server, stack):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    assert is_served(stack.enter_context(closing(connection)))
    return connection


def crowd_out(server, stack, idle, meanwhile=lambda: True):
    """Opens connections until the daemon closes the idle one, and returns the last."""
    for _ in range(32):
        last = kept_alive(server, stack)
        assert meanwhile()
        if select.select([idle.sock], [], [], 0)[0]:
            break
    wait_until_closed(idle.sock)
    return last


def test_an_idle_connection_goes_before_an_older_one_in_use(start):
    server = start("--connections", 16)
    with ExitStack() as stack:
        busy, idle = kept_alive(server, stack), kept_alive(server, stack)
        crowd_out(server, stack, idle, lambda: is_served(busy))
        assert is_served(busy)


def test_an_idle_connection_goes_before_an_older_one_that_waits_for_a_job(start):
    server = start("--connections", 16)
    job, began = server.submit(slow()), time.monotonic()
    with ExitStack() as stack, server.open("GET", f"/v1/jobs/{job.id}/events") as events:
        idle = kept_alive(server, stack)
        time.sleep(time.monotonic() - began)  # a wait counts too, though for much less
        last = crowd_out(server, stack, idle)
        last.request("POST", f"/v1/jobs/{job.id}/cancel")  # a new connection would close another
        assert b"event: cancelled" in events.read()
