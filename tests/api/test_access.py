"""Tokens, whose jobs are whose, the Host and Origin checks, and TLS."""

import http.client
import json
import re
import socket
import ssl
import subprocess

import pytest
from administration import User, add_token, biharmd
from harness import SQUARE, Daemon, slow


def routes(server, *prefixes):
    """Every documented method and path that begins so."""
    return [
        (method.upper(), path)
        for path, operations in server.api["paths"].items()
        for method in operations
        if path.startswith(prefixes) and method in ("get", "post", "put", "patch", "delete")
    ]


def assert_unauthorized(reply):
    assert reply.status == 401 and reply.json.code == "unauthorized"
    assert reply.headers["WWW-Authenticate"].startswith("Bearer")


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    daemon = Daemon(
        tmp_path_factory.mktemp("guarded"),
        *("--allow-host", "plates.example,lab.example"),
        *("--allow-origin", "https://course.example,http://localhost:5173"),
    )
    yield daemon
    daemon.stop()


@pytest.fixture(scope="module")
def ada(guarded):
    return User(guarded, "ada")


@pytest.fixture(scope="module")
def bob(guarded):
    return User(guarded, "bob")


def test_tokens_are_added_listed_and_revoked(tmp_path):
    db = tmp_path / "new.db"

    def listed():
        lines = biharmd("token", "list", "--db", db).stdout.splitlines()
        return sorted(re.fullmatch(r"(\S+)\t\d{4}-\d\d-\d\d.*", line)[1] for line in lines)

    names = ["Ada.L_1-x@uni.example", "b", "c" * 64]
    assert len({add_token(db, name) for name in names}) == 3 and listed() == names
    again = biharmd("token", "add", "b", "--db", db)
    assert (again.returncode, again.stdout) == (1, "") and "revoke" in again.stderr
    assert biharmd("token", "revoke", "b", "--db", db).returncode == 0
    assert listed() == [names[0], names[2]]
    assert biharmd("token", "revoke", "nobody", "--db", db).returncode == 1


@pytest.mark.parametrize("name", ["", "c" * 65, "two words", "a\tb", 'a"b', "a/b", "zoë"])
def test_a_bad_name_gets_no_token(guarded, name):
    run = biharmd("token", "add", name, "--db", guarded.db)
    assert run.returncode in (1, 2) and run.stdout == "" and "name" in run.stderr.lower()


def test_no_file_holds_a_token(guarded, ada):
    ada.job(SQUARE)
    files = list(guarded.db.parent.iterdir())
    assert guarded.db in files and guarded.log in files
    assert not any(ada.token[-20:].encode() in file.read_bytes() for file in files)


def test_every_route_to_jobs_needs_a_token(guarded, ada):
    job = ada.job(SQUARE)
    closed = routes(guarded, "/v1/solve", "/v1/check", "/v1/jobs", "/v1/batches")
    assert len(closed) >= 11
    for method, path in closed:
        body = SQUARE if method == "POST" else None
        assert_unauthorized(guarded.call(method, re.sub(r"{\w+}", job.id, path), body))
    assert ada.get(job) == job


def test_only_the_whole_token_will_do(guarded, ada):
    token = ada.token
    altered = token[:-1] + ("0" if token[-1] != "0" else "1")
    wrong = ["", token[:-1], token + "0", altered, "ada", "x" * 5000]
    for value in [token, f"Basic {token}", *(f"Bearer {each}" for each in wrong)]:
        assert_unauthorized(guarded.call("GET", "/v1/jobs", headers={"Authorization": value}))
    for scheme in ("Bearer", "bearer"):
        headers = {"Authorization": f"{scheme} {token}"}
        assert guarded.call("GET", "/v1/jobs", headers=headers).status == 200


@pytest.mark.usefixtures("ada")
def test_what_shows_no_job_needs_no_token(guarded):
    paths = ["/", "/healthz", "/readyz", "/metrics", "/v1/capabilities", "/v1/openapi.json"]
    paths += ["/v1/biharmd.schema.json", "/v1/examples", "/v1/examples/slab-with-hole"]
    assert {path: guarded.open("GET", path).status for path in paths} == dict.fromkeys(paths, 200)


def test_another_users_job_is_not_there(guarded, ada, bob):
    done, running = ada.job(SQUARE), ada.running(slow())
    own = bob.job(SQUARE)
    missing = bob.call("GET", f"/v1/jobs/{'0' * 32}").json
    by_id = routes(guarded, "/v1/jobs/{id}")
    assert len(by_id) >= 7
    for job in (done, running):
        for method, path in by_id:
            body = {"probes": [[0.5, 0.5]]} if path.endswith("probes") else None
            reply = bob.call(method, path.format(id=job.id), body)
            assert reply.status == 404 and reply.json == missing, (method, path)
    listed = {job.id for job in bob.call("GET", "/v1/jobs").json.jobs}
    assert own.id in listed and not listed & {done.id, running.id}
    assert ada.get(done) == done and ada.get(running).status == "running"
    ada.call("DELETE", f"/v1/jobs/{running.id}")


def test_users_share_results_and_computations(ada, bob):
    first, second = ada.job({**SQUARE, "f": 7}), bob.job({**SQUARE, "f": 7})
    assert (first.cached, second.cached) == (False, True) and first.result == second.result
    assert ada.call("DELETE", f"/v1/jobs/{first.id}").status == 204
    assert bob.call("GET", f"/v1/jobs/{second.id}/field").status == 200
    first, second = ada.running(slow(7)), bob.submit(slow(7))
    assert ada.call("POST", f"/v1/jobs/{first.id}/cancel").json.status == "cancelled"
    assert bob.get(second).status == "running"
    bob.call("DELETE", f"/v1/jobs/{second.id}")


def test_the_first_token_closes_the_server_for_good(start):
    server = start()
    anonymous = server.job(SQUARE)
    ada = User(server, "ada")
    assert_unauthorized(server.call("POST", "/v1/solve", SQUARE))
    assert ada.call("GET", f"/v1/jobs/{anonymous.id}").status == 404
    job = ada.job(SQUARE)
    assert biharmd("token", "revoke", "ada", "--db", server.db).returncode == 0
    assert_unauthorized(ada.call("GET", f"/v1/jobs/{job.id}"))
    assert_unauthorized(server.call("POST", "/v1/solve", SQUARE))
    server.stop()
    server = start()
    assert_unauthorized(server.call("POST", "/v1/solve", SQUARE))
    assert User(server, "ada").get(job) == job
    assert_unauthorized(User(server, token=ada.token).call("GET", f"/v1/jobs/{job.id}"))


def test_a_revoked_token_fails_on_an_open_connection(guarded):
    headers = {"Authorization": f"Bearer {add_token(guarded.db, 'eve')}"}
    connection = http.client.HTTPConnection("127.0.0.1", guarded.port, timeout=60)

    def status():
        connection.request("GET", "/v1/jobs", headers=headers)
        response = connection.getresponse()
        response.read()
        return response.status

    assert status() == 200
    biharmd("token", "revoke", "eve", "--db", guarded.db)
    assert status() == 401


def test_without_tokens_it_will_not_listen_beyond_loopback(tmp_path):
    # The port is taken, so not even a daemon that failed to refuse could listen on it.
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        run = biharmd("serve", "--host", "0.0.0.0", "--port", port, "--db", tmp_path / "jobs.db")
    assert run.returncode == 1 and "token" in run.stderr and "--allow-anonymous" in run.stderr


def test_the_host_must_be_a_known_name_or_an_address(ada):
    known = ["localhost", "LocalHost", "127.0.0.1", "[::1]", "192.0.2.7", socket.gethostname()]
    for host in [*known, "plates.example", "lab.example"]:
        for value in (host, f"{host}:{ada.port}"):
            assert ada.call("GET", "/v1/jobs", headers={"Host": value}).status == 200, value
    unknown = ["other.example", "localhost.other.example", "127.0.0.1.other.example", "example"]
    for host in [*unknown, "plates.example.org", "xlab.example", "plates.example,lab.example"]:
        for path in ("/", "/v1/jobs"):
            reply = ada.call("GET", path, headers={"Host": f"{host}:{ada.port}"})
            assert reply.status == 403 and reply.json.code == "forbidden", host
            assert "--allow-host" in reply.json.detail


def test_a_foreign_origin_starts_nothing(ada):
    before = ada.call("GET", "/v1/jobs").json
    origins = ["https://other.example", "null", "http://course.example", "https://course.exam"]
    origins += ["https://course.example.org", "http://localhost:517", "http://127.0.0.1:1"]
    for origin in origins:
        for method in ("POST", "OPTIONS"):
            reply = ada.call(method, "/v1/jobs", SQUARE, {"Origin": origin})
            assert reply.status == 403 and reply.json.code == "forbidden", origin
            assert "Access-Control-Allow-Origin" not in reply.headers
    assert ada.call("GET", "/v1/jobs").json == before
    assert ada.job(SQUARE, {"Origin": f"http://127.0.0.1:{ada.port}"}).status == "done"


@pytest.mark.parametrize("origin", ["https://course.example", "http://localhost:5173"])
def test_an_allowed_origin_gets_cors(guarded, ada, origin):
    asked = {
        "Origin": origin,
        "Access-Control-Request-Method": "DELETE",
        "Access-Control-Request-Headers": "authorization,content-type",
    }
    preflight = guarded.open("OPTIONS", f"/v1/jobs/{'0' * 32}", headers=asked)  # with no token
    assert preflight.status == 204 and preflight.headers["Access-Control-Allow-Origin"] == origin
    assert "DELETE" in preflight.headers["Access-Control-Allow-Methods"]
    allowed = preflight.headers["Access-Control-Allow-Headers"].lower()
    assert "authorization" in allowed and "content-type" in allowed
    # The page there must be able to read a refusal, too.
    for client, status in (ada, 200), (guarded, 401):
        reply = client.call("POST", "/v1/solve?wait=280", SQUARE, {"Origin": origin})
        assert reply.status == status and reply.headers["Access-Control-Allow-Origin"] == origin
        assert "Origin" in ",".join(reply.headers.get_all("Vary"))
        assert "Location" in reply.headers["Access-Control-Expose-Headers"]


def make_certificate(folder, name):
    cert, key = folder / f"{name}.crt", folder / f"{name}.key"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    command += " -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*command.split(), "-out", cert, "-keyout", key], check=True, capture_output=True
    )
    return cert, key


class SecureDaemon(Daemon):
    def __init__(self, folder):
        cert, key = make_certificate(folder, "server")
        self.trust = ssl.create_default_context(cafile=cert)
        super().__init__(folder, "--tls-cert", cert, "--tls-key", key)

    def open(self, method, path, body=None, headers=None):
        connection = http.client.HTTPSConnection(
            "127.0.0.1", self.port, timeout=300, context=self.trust
        )
        connection.request(method, path, body and json.dumps(body), headers or {})
        return connection.getresponse()


def test_with_a_certificate_it_speaks_tls_only(tmp_path):
    server = SecureDaemon(tmp_path)
    try:
        own = f"https://127.0.0.1:{server.port}"
        assert own in server.log.read_text().splitlines()[0]
        with pytest.raises((OSError, http.client.HTTPException)):
            Daemon.open(server, "GET", "/healthz")
        job = server.job(SQUARE, {"Origin": own})
        assert server.call("GET", f"/v1/jobs/{job.id}/field").status == 200
    finally:
        server.stop()


def test_a_certificate_that_cannot_be_used_stops_the_start(tmp_path):
    cert, key = make_certificate(tmp_path, "server")
    _, other_key = make_certificate(tmp_path, "other")
    for options in (
        ["--tls-cert", cert],
        ["--tls-key", key],
        ["--tls-cert", tmp_path / "missing.crt", "--tls-key", key],
        ["--tls-cert", key, "--tls-key", cert],
        ["--tls-cert", cert, "--tls-key", other_key],
    ):
        run = biharmd("serve", "--port", 0, "--db", tmp_path / "jobs.db", *options)
        assert run.returncode in (1, 2) and re.search("tls|certificate", run.stderr, re.I), run
