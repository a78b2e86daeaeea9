import csv
import io
import json
import math

import jsonschema
import meshio
import numpy as np
import pytest
from harness import ROOT, SQUARE, slow
from PIL import Image
from pytest import approx

# Of degree 5, and so exactly its own discrete solution.
QUINTIC = {
    "domain": "l-shape",
    "let": {"g": "x^5 - 2*x*y^3"},
    "exact": "g",
    "boundary": [{"type": "clamped", "data": "g"}],
    "plate": {"E": 12, "thickness": 1, "nu": 0},
    "degree": 5,
}


def field(server, job, query):
    reply = server.call("GET", f"/v1/jobs/{job.id}/field?{query}")
    assert reply.status == 200, reply.body
    return reply


@pytest.mark.parametrize("shape", ["triangle", "rectangle"])
def test_every_format_holds_the_solution(server, tmp_path, shape):
    job = server.job({**QUINTIC, "mesh": {"size": 1, "shape": shape}})
    (tmp_path / "plate.vtu").write_bytes(field(server, job, "format=vtu").body)
    vtu = meshio.read(tmp_path / "plate.vtu")
    x, y, _ = vtu.points.T
    assert vtu.point_data["u"] == approx(x**5 - 2 * x * y**3, abs=1e-11)
    assert vtu.point_data["mxx"] == approx(-20 * x**3, abs=1e-8)
    a, b, c = (vtu.points[vtu.cells_dict["triangle"][:, i]] for i in range(3))
    areas = np.cross(b - a, c - a)[:, 2] / 2
    assert areas.min() > 0 and areas.sum() == approx(3) and len(areas) >= 25 * job.result.cells
    assert len(np.unique(vtu.points.round(9), axis=0)) == len(vtu.points)

    data = field(server, job, "format=json").json
    assert data.u == list(vtu.point_data["u"]) and len(data.cells) == job.result.cells
    rows = list(csv.DictReader(io.StringIO(field(server, job, "format=csv").body.decode())))
    assert [float(row["von_mises"]) for row in rows] == data.von_mises


def test_indicators_and_single_quantities(server):
    job = server.job(SQUARE)
    data = field(server, job, "subdivide=1").json
    assert math.hypot(*data.indicator) == approx(job.result.estimate.eta) and len(data.points) == 25
    assert field(server, job, "format=csv&name=mxy").body.startswith(b"x,y,mxy\n")
    assert field(server, job, "format=csv&name=indicator").body.count(b"\n") == 33
    for query in (
        "format=pdf",
        "name=von_mises",
        "subdivide=0",
        "format=png&width=1e9",
        "mesh=perhaps",
    ):
        assert server.call("GET", f"/v1/jobs/{job.id}/field?{query}").status == 400


def test_a_picture_shows_the_plate_a_bar_and_the_mesh(server):
    job = server.job({"domain": "l-shape", "f": 1, "mesh": {"refine": 1}})
    plain, meshed = (
        np.array(Image.open(io.BytesIO(field(server, job, f"format=png&width=700&mesh={m}").body)))
        for m in ("false", "true")
    )
    assert plain.shape[1] == 700
    assert tuple(plain[150, 450]) == (255, 255, 255)  # the missing quarter
    assert plain[430, 190, 0] > 200 > plain[430, 190, 2]  # yellow at the maximum
    assert len({tuple(colour) for colour in plain[50:550, 602]}) > 100  # the bar
    assert 0.02 < (plain != meshed).any(axis=2).mean() < 0.2


def test_further_probes_are_the_same_as_those_of_the_spec(server):
    points = [[0.3, 0.7], [1, 0.5], [0.5, 0.5]]
    job = server.job({**SQUARE, "plate": {"E": 1e4, "thickness": 0.1, "nu": 0.3}, "probes": points})
    for body in ({"probes": points}, points):
        assert (
            server.call("POST", f"/v1/jobs/{job.id}/probes", body).json.probes == job.result.probes
        )
    assert (
        server.call("POST", f"/v1/jobs/{job.id}/probes", [[0, 0], [3, 3]]).json.pointer
        == "/probes/1"
    )


def test_an_unfinished_job_has_no_field(server):
    job = server.submit(slow())
    assert server.call("GET", f"/v1/jobs/{job.id}/field").status == 409
    assert server.call("DELETE", f"/v1/jobs/{job.id}").status == 204


def test_events_tell_each_level_and_end_with_the_job(start):
    server = start("--workers", 1)
    blocker = server.running(slow())
    job = server.submit({"domain": "l-shape", "f": 1, "adapt": {"max_dofs": 3000}})
    with server.open("GET", f"/v1/jobs/{job.id}/events") as stream:
        assert stream.headers["Content-Type"] == "text/event-stream"
        server.call("POST", f"/v1/jobs/{blocker.id}/cancel")
        blocks = [
            block.split("\n")
            for block in stream.read().decode().split("\n\n")
            if block.startswith("event")
        ]
    *progress, (last_name, last) = [(name[7:], json.loads(data[6:])) for name, data, _ in blocks]
    server.validate(last, {"$ref": "#/components/schemas/Job"})
    for name, report in progress:
        assert name == "progress"
        server.validate(report, {"$ref": "#/components/schemas/Progress"})
    assert last_name == "done"
    levels = {report["level"]: report["latest"] for _, report in progress if report["level"]}
    assert list(levels.values()) == last["result"]["history"]
    assert server.call("GET", f"/v1/jobs/{blocker.id}/events").body.startswith(b"event: cancelled")


@pytest.mark.long
def test_every_example_solves(server):
    for example in server.call("GET", "/v1/examples").json.examples:
        assert server.call("GET", f"/v1/examples/{example.name}").json == example.spec
        job = server.job(example.spec)
        assert job.result.dofs > 0 and server.job(job.spec).cached


def test_capabilities_agree_with_the_schema(server):
    capabilities = server.call("GET", "/v1/capabilities").json
    schema = server.call("GET", "/v1/biharmd.schema.json").json
    jsonschema.Draft202012Validator.check_schema(schema)
    assert schema == json.loads((ROOT / "schema/biharmd.schema.json").read_text())
    keys = schema["$defs"].Spec.properties
    assert [method.name for method in capabilities.methods] == keys.method.enum
    assert capabilities.reports == keys.report["items"].enum
    assert capabilities.solvers == keys.solver.oneOf[0].enum
    assert capabilities.domains == schema["$defs"].Domain.oneOf[0].enum
    assert capabilities.limits.dofs == 5e6 and capabilities.limits.body_bytes == 32 << 20
    assert all(key in server.problem({"?": 1}).detail for key in keys)


def test_health_and_unknown_routes(server):
    for path in ("/", "/healthz", "/readyz", "/v1/openapi.json"):
        assert server.call("GET", path).status == 200
    assert server.open("HEAD", "/healthz").status == 200
    for path in (
        "/v2",
        "/v1/jobs/0'%20OR%201",
        "/v1/jobs//field",
        "/v1/examples/none",
        "/%ff%0d%0a",
    ):
        assert server.call("GET", path).json.code == "not_found"
    reply = server.call("GET", "/v1/solve")
    assert reply.status == 405 and reply.headers["Allow"] == "POST"
    assert server.call("POST", "/v1/solve?wait=soon", SQUARE).json.code == "invalid_request"
