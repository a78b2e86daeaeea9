"""What a release stored opens whole, and what it was asked is still understood.

released/record.py makes the records, with the release's own binary.
"""

import json
import re
import socket
import sqlite3
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import pytest
from administration import User, biharmd
from harness import ENVIRONMENT, SQUARE, Record
from pytest import approx
from released import replies
from released.record import GMSH

DUMPS = sorted(Path(__file__).parent.glob("released/*.sql"))


@pytest.fixture(scope="module", params=DUMPS, ids=lambda dump: dump.stem)
def release(request):
    record = json.loads(request.param.with_suffix(".json").read_text())
    return Record(record, dump=request.param)


@pytest.fixture
def db(release, tmp_path):
    replies.restore(release.dump, tmp_path / "jobs.db")
    return tmp_path / "jobs.db"


def assert_includes(now, then, tolerance, where):
    """A reply may gain keys. The numbers of a list are as exact as the greatest of them."""
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), where
        for key in then:
            assert_includes(now[key], then[key], tolerance, f"{where} {key}")
    elif isinstance(then, list) and then and all(type(item) in (int, float) for item in then):
        assert now == approx(then, rel=0, abs=tolerance * max(map(abs, then))), where
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for new, old in zip(now, then, strict=True):
            assert_includes(new, old, tolerance, where)
    else:
        assert now == (approx(then, rel=tolerance, abs=0) if type(then) is float else then), where


def assert_same_figures(result, then, where):
    """Up to the round-off of a solve."""
    assert_includes(replies.figures(result), then, 1e-8, where)


def assert_same_field(now, then, where):
    # bin has single precision, and a colour's last bit may tip.
    tolerance = 1e-6 if "=bin" in where else 1e-4 if "=png" in where else 1e-11
    assert then.keys() <= now.keys(), where
    for name, (size, *numbers) in then.items():
        assert now[name][0] == size, f"{where} {name}"
        assert_includes(now[name][1:], numbers, tolerance, f"{where} {name}")


def test_jobs_fields_and_batches_are_whole(release, db, start):
    user = User(start(), token=release.tokens[0]["live"])
    for job in release.pending:
        ended = user.get(Record(job), wait=280)
        assert ended.status == "done"
        assert_same_figures(ended.result, job["figures"], job["id"])
    for request in release.stored:
        line, reply = request["line"], replies.send(user, request)
        assert replies.kind(reply) == request["kind"], line
        now = replies.content(request, reply)
        if "/field" in line and reply.status == 200:
            assert_same_field(now, request["content"], line)
        else:  # probes are evaluated anew; the rest is read
            assert_includes(now, request["content"], 1e-11 if "/probes" in line else 0, line)
    assert user.solve().dofs > 0


def test_tokens_and_memos_are_whole(release, db, start):
    def memos():
        with closing(sqlite3.connect(db)) as connection:
            return connection.execute("SELECT key, memo FROM memos").fetchall()

    before = memos()
    server = start()
    assert before and memos() == before
    assert server.call("GET", "/v1/jobs").status == 401
    for name, status in (("live", 200), ("revoked", 401)):
        assert User(server, token=release.tokens[0][name]).call("GET", "/v1/jobs").status == status
    assert biharmd("token", "list", "--db", db).stdout.splitlines() == release.users


def test_replies_keep_their_keys_types_and_names(release, start):
    server, handles, lost = start(), {}, []
    for number, request in enumerate(release.requests):
        line = request["line"]
        for old, new in handles.items():
            line = line.replace(old, new)
        reply = replies.send(server, {**request, "line": line})
        where = f"request {number}, {line}"
        assert replies.kind(reply) == request["kind"], (where, reply.body)
        if "handle" in request:
            handles[request["handle"]] = replies.handle(reply)
        names = replies.names(request, reply)
        names |= {name[: name.rfind(":") + 1] for name in names}  # what was null may have any type
        lost += [f"{where}: {name}" for name in request["names"] if name not in names]
        if "figures" in request:
            assert_same_figures(reply.json.result, request["figures"], where)
    assert not lost, "\n".join(lost)


def options(release):
    """(command, flag, the name of its value or None) from the release's help."""
    commands = []
    for line in release.help:
        if line.startswith("Options of"):
            commands = re.findall(r"\w+", line.replace(" and ", " "))[2:]
        elif option := re.match(r"  (--[\w-]+)(?: ([A-Z]+))?  ", line):
            yield from ((command, *option.groups()) for command in commands)


def variable(flag):
    return "BIHARMD_" + flag[2:].upper().replace("-", "_")


def variables(flags):
    return patch.dict(ENVIRONMENT, {variable(flag): str(value) for flag, value in flags.items()})


def as_words(flags):
    return [f"{flag}={value}" for flag, value in flags.items()]


def test_flags_are_accepted_and_their_numbers_read_from_variables(release):
    # Options are read in order, so --help is reached only past a good one.
    assert biharmd("serve", "--no-such-flag", "--help").returncode == 2
    found = list(options(release))
    assert {flag for _, flag, _ in found} == set(
        re.findall(r"^  (--\S+)", "\n".join(release.help), re.M)
    )
    for command, flag, value in found:
        run = biharmd(command, flag, *(["4"] if value else []), "--help")
        assert run.returncode == 0, run.stderr
        if value in ("N", "MB", "SECONDS"):
            with variables({flag: "many"}):
                assert variable(flag) in biharmd(command, "--help").stderr


def test_commands_work(release, db, tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps(SQUARE))
    runs = [
        ["solve", tmp_path / "spec.json"],
        ["token", "add", "later"],
        ["token", "revoke", "student"],
        ["token", "list"],
        ["backup", tmp_path / "copy.db"],
        ["--help"],
        ["--version"],
    ]
    commands = set(re.findall(r"^(?:Usage:)? +biharmd (\S+)", "\n".join(release.help), re.M))
    assert commands <= {"serve", *(words[0] for words in runs)}
    for words in runs:
        with variables({"--db": db}):
            run = biharmd(*words)
        assert run.returncode == 0, run.stderr
    assert "later" in biharmd("token", "list", "--db", tmp_path / "copy.db").stdout


def test_the_variables_of_solve_act_as_its_flags(tmp_path):
    spec, mesh, picture = (tmp_path / name for name in ("spec.json", "plate.msh", "plate.png"))
    spec.write_text('{"f": 1}')
    mesh.write_text(GMSH)
    flags = {"--mesh": mesh, "--output": picture, "--name": "mxx", "--show-mesh": 1, "--quiet": 1}
    assert biharmd("solve", spec, *as_words(flags)).returncode == 0
    expected = picture.read_bytes()
    picture.unlink()
    with variables(flags):
        assert biharmd("solve", spec).stderr == "" and picture.read_bytes() == expected


def test_the_variables_of_serve_act(start, tmp_path):
    with variables({"--allow-host": "plates.example", "--allow-origin": "https://page.example"}):
        server = start()
    headers = {"Host": "plates.example", "Origin": "https://page.example"}
    assert server.call("POST", "/v1/check", SQUARE, headers).status == 200
    # Each of these values keeps it from starting.
    with socket.create_server(("127.0.0.2", 0)) as taken:
        for flags in (
            {"--host": "127.0.0.2", "--port": taken.getsockname()[1]},
            {"--executor": "none-such"},
            {"--tls-cert": tmp_path / "none.crt", "--tls-key": tmp_path / "none.key"},
        ):
            flags = {"--port": 0, "--db": tmp_path / "other.db", **flags}
            refused = biharmd("serve", *as_words(flags))
            with variables(flags):
                assert biharmd("serve").returncode == refused.returncode != 0
