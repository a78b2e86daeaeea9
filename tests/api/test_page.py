"""The routes that the web page needs."""

import gzip
import json
import math
import re

import numpy as np
import pytest
from harness import SQUARE, slow, until

GZIP = {"Accept-Encoding": "deflate, gzip;q=0.5"}


def arrays_of(body):
    line, _, rest = body.partition(b"\n")
    assert len(line) % 4 == 3
    arrays = {}
    for entry in json.loads(line)["arrays"]:
        items = np.frombuffer(rest, entry["type"], entry["count"]).astype(float)
        arrays[entry["name"]] = entry.get("base", 0) + entry.get("scale", 1) * items
        rest = rest[4 * entry["count"] :]
    assert rest == b""
    return arrays


def test_the_binary_field_keeps_its_digits_in_any_units(server):
    far = 1e7
    job = server.job({**SQUARE, "domain": {"rectangle": [far, 0, far + 1, 1]}, "f": 1e-60})
    plain = server.call("GET", f"/v1/jobs/{job.id}/field").json
    binary = arrays_of(server.call("GET", f"/v1/jobs/{job.id}/field?format=bin").body)
    assert np.c_[binary["x"], binary["y"]] == pytest.approx(np.array(plain.points), rel=0, abs=1e-7)
    for name in ["u", "mxx", "indicator"]:
        assert binary[name] == pytest.approx(plain[name], rel=1e-7, abs=1e-90)
    assert binary["triangles"].tolist() == np.ravel(plain.triangles).tolist()
    assert (len(binary["edges"]), len(binary["rim"])) == (2 * 56, 16)


def test_replies_are_compressed_for_clients_that_take_it(server):
    job = server.job(SQUARE)
    for path in [f"/v1/jobs/{job.id}/field?format=csv", "/v1/openapi.json", "/"]:
        plain = server.open("GET", path, headers={"Accept-Encoding": "gzip;q=0"})
        packed = server.open("GET", path, headers=GZIP)
        assert (plain.headers["Content-Encoding"], packed.headers["Content-Encoding"]) == (
            None,
            "gzip",
        )
        assert gzip.decompress(packed.read()) == plain.read()


def test_the_page_is_served_under_a_strict_policy(server):
    page = server.call("GET", "/")
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    for path in re.findall(r'"(assets/[^"]+)"', page.body.decode()):
        assert server.open("GET", f"/{path}").status == 200
    assert server.call("GET", "/assets/..%2Fbiharmd.db").status == 404


def supported_length(outline, kind):
    return sum(math.dist(stroke["from"], stroke.to) for stroke in outline if stroke.type == kind)


def test_a_check_traces_the_supports(server):
    domain = {"polygon": [[0, 0], [4, 0], [0, 3]], "slits": [[[1, 0], [1, 1]]]}
    rules = [
        {"type": "free", "where": "x == 1"},
        {"type": "simply-supported", "where": "y == 0 && x < 2"},
    ]
    checked = server.call("POST", "/v1/check", {"domain": domain, "f": 1, "boundary": rules}).json
    assert checked.spec.degree == 3
    assert supported_length(checked.outline, "free") == pytest.approx(2)
    assert supported_length(checked.outline, "simply-supported") == pytest.approx(2, abs=5 / 200)
    disk = server.call("POST", "/v1/check", {"domain": "unit-disk", "f": 1}).json
    assert supported_length(disk.outline, "clamped") == pytest.approx(2 * math.pi, rel=1e-4)
    crossed = {"domain": {"polygon": [[0, 0], [1, 1], [1, 0], [0, 1]]}, "f": 1}
    assert server.call("POST", "/v1/check", crossed).json.pointer.startswith("/domain/polygon")


def test_a_running_job_shows_its_growing_mesh(server):
    job = server.submit(slow(17))
    path = f"/v1/jobs/{job.id}/preview"

    def edge_count():
        return len(arrays_of(until(lambda: server.call("GET", path).body))["edges"])

    first = edge_count()
    until(lambda: edge_count() > first)
    server.call("POST", f"/v1/jobs/{job.id}/cancel")
    assert server.call("GET", path).status == 204
