import csv
import io

import pytest
from harness import SQUARE, slow


def sweep(server, body, query=""):
    return server.call("POST", f"/v1/batches?wait=200{query}", body)


def test_a_sweep_is_one_table_of_all_combinations(server):
    loads = [0.1 + 0.2, 2]
    reply = sweep(server, {"spec": SQUARE, "sweep": {"f": loads, "/mesh/cells": [2, 4, 8]}})
    table = reply.json
    assert reply.status == 200 and table.columns[:4] == ["f", "/mesh/cells", "dofs", "max.u"]
    assert [(row.f, row.dofs) for row in table.rows] == [
        (f, n) for f in loads for n in (25, 121, 529)
    ]
    assert table.rows[5]["max.u"] == pytest.approx(table.rows[2]["max.u"] * 2 / 0.3, rel=1e-9)
    job = server.call("GET", f"/v1/jobs/{table.rows[0].job}").json
    assert job.spec.f == loads[0] and job.result.max.u == table.rows[0]["max.u"]
    assert server.call("GET", reply.headers["Location"]).json == table


def test_csv_has_the_chosen_columns_and_keeps_text_as_text(server):
    body = {
        "spec": {**SQUARE, "probes": [[0, 0]]},
        "sweep": {"f": ["-max(1, 2)"], "probes.0": [[0.5, 0.5]], "a": [0.01, 2]},
        "columns": ["probes.0.u", '=no"where'],
    }
    failed, done = csv.DictReader(io.StringIO(sweep(server, body, "&format=csv").body.decode()))
    assert (failed["status"], failed["probes.0.u"]) == ("failed", "") and "penalty" in failed[
        "problem"
    ]
    assert (done["f"], done["probes.0"], done["'=no\"where"]) == ("'-max(1, 2)", "[0.5,0.5]", "")
    assert float(done["probes.0.u"]) == server.solve(f=-2, probes=[[0.5, 0.5]]).probes[0].u


@pytest.mark.parametrize(
    "changes, pointer, words",
    [
        ({"sweep": {"degree": [2, 9]}}, "/spec/degree", "With degree = 9"),
        ({"sweep": {"degre": [2]}}, "/spec/degre", "Did you mean"),
        ({"sweep": {"degree": []}}, "/sweep/degree", "one or more"),
        ({"sweep": {"f.0": [1]}}, "/sweep/f.0", "no place"),
        ({"sweep": {"f": [1] * 15, "a": [2] * 15}}, "/sweep", "225 combinations"),
        ({"sweep": [1]}, "/sweep", "an object"),
        ({"columns": [1]}, "/columns/0", "a path"),
        ({"spec": "square"}, "/spec", "an object"),
    ],
)
def test_a_bad_sweep_starts_nothing(server, changes, pointer, words):
    before = server.call("GET", "/v1/jobs?limit=1").json
    problem = sweep(server, {"spec": SQUARE, "sweep": {"f": [1]}, **changes}).json
    assert (problem.status, problem.pointer) == (422, pointer) and words in problem.detail
    assert server.call("GET", "/v1/jobs?limit=1").json == before


def test_a_batch_is_taken_whole_survives_a_kill_and_is_withdrawn(start):
    server = start("--workers", 1, "--express", 0, "--queue", 2)
    assert sweep(server, {"spec": slow(), "sweep": {"f": [1, 2, 3, 4]}}).status == 429
    assert server.call("GET", "/v1/jobs").json.jobs == []
    reply = server.call("POST", "/v1/batches?wait=0", {"spec": slow(), "sweep": {"f": [1, 2, 3]}})
    path = reply.headers["Location"]
    assert reply.status == 202
    server.kill()
    server = start()
    assert server.call("GET", path).json.status == "running"
    server.call("DELETE", f"/v1/jobs/{reply.json.rows[0].job}")
    rows = server.call("POST", f"{path}/cancel").json.rows
    assert [row.status for row in rows] == ["deleted", "cancelled", "cancelled"]
    assert server.call("DELETE", path).status == 204
    assert server.call("GET", path).status == 404 and server.call("GET", "/v1/jobs").json.jobs == []
