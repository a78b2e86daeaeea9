"""Specs as people write them, and as they get them wrong."""

import http.client
import json

import pytest
from harness import SQUARE

CUBE = {"domain": "unit-cube", "method": "ciarlet-raviart"}
TYPED = '{\r\n "domain": "unit-square",\r\n "f": "2 · x² × y",\r\n "mesh": {"cells": 3}\r\n}\r\n'


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_result(server, encoding):
    wanted = server.solve(f="2*x^2*y", mesh={"cells": 3})
    assert server.job(TYPED.encode(encoding)).result.compliance == wanted.compliance


def test_other_spellings_are_the_same_spec(server):
    first = server.job({**SQUARE, "f": 1.25, "boundary": "simply-supported"})
    other = {
        "mesh": {"cells": ["4", 4.0]},
        "f": " 1.25",
        "method": "C0IP",
        "degree": "3",
        "exact": None,
    }
    again = server.job(
        {**other, "domain": "Unit_Square", "boundary": "Simply Supported", "a": "4/2"}
    )
    assert again.cached and again.spec == first.spec and again.result == first.result


def test_doubles_survive_exactly(server):
    points = [[0.1 + 0.2, 1 / 3], [5e-324, 1 - 2**-53]]
    job = server.job({**SQUARE, "probes": points, "f": 0.1 + 0.7})
    assert job.spec.probes == points == [probe.at for probe in job.result.probes]
    assert job.spec.f == 0.1 + 0.7


@pytest.mark.parametrize(
    "changes, code, pointer, words",
    [
        ({"degre": 3}, "invalid_spec", "/degre", '"degree"'),
        ({"mesh": {"Cells": 3}}, "invalid_spec", "/mesh/Cells", '"cells"'),
        ({"plate": {"e": 1, "nu": 0}}, "invalid_spec", "/plate/e", '"E"'),
        ({"<b>\n'/": 1}, "invalid_spec", "/<b>\n'~1", "domain"),
        ({"domain": None}, "invalid_spec", "/domain", "missing"),
        ({"domain": "unit-sqare"}, "invalid_spec", "/domain", '"unit-square"'),
        ({"domain": {"rectangle": [1, 0, 0, 1]}}, "invalid_spec", "/domain/rectangle", "x0 < x1"),
        (
            {"domain": {"rectangle": [0, 0, 1e200, 1e200]}},
            "invalid_spec",
            "/domain/rectangle",
            "unit",
        ),
        ({"domain": {"disk": [0, 0, 1], "holes": []}}, "invalid_spec", "/domain/holes", "polygon"),
        ({"domain": {"gmsh_base64": "?"}}, "invalid_spec", "/domain/gmsh_base64", "base64"),
        ({"domain": "l-shape"}, "unsupported", "/mesh/cells", "size"),
        (
            {"domain": "cusp", "mesh": {"shape": "rectangle"}},
            "unsupported",
            "/mesh/shape",
            "triangles",
        ),
        (
            {"mesh": {"shape": "rectangle"}, "adapt": {"theta": 0.5}},
            "unsupported",
            "/adapt/theta",
            "triangles",
        ),
        ({"mesh": {"cells": 2, "size": 1}}, "invalid_spec", "/mesh/size", "Give one"),
        ({"mesh": 8}, "invalid_spec", "/mesh", "cells"),
        ({"f": None}, "invalid_spec", "/f", "Nothing loads"),
        ({"f": True}, "invalid_spec", "/f", "formula"),
        ({"f": "2x"}, "invalid_spec", "/f", "column 2"),
        ({"f": "q", "let": {"q": "1 +"}}, "invalid_spec", "/let/q", "column 4"),
        ({"let": {"x": 1}}, "invalid_spec", "/let/x", "built in"),
        ({"f": "log(x - 0.5)"}, "not_finite", "/f", "not a number at"),
        ({"f": "1/0"}, "not_finite", "/f", "infinite"),
        ({"f": 1e300}, "invalid_spec", "/f", "units"),
        ({"f": None, "exact": "sqrt(x - 0.5)"}, "not_finite", "/exact", "not a number"),
        ({"degree": 9}, "invalid_spec", "/degree", "2 to 8"),
        ({"degree": 2.5}, "invalid_spec", "/degree", "whole"),
        ({"degree": "1 + x"}, "invalid_spec", "/degree", "2 to 8"),
        ({"a": "1,5"}, "invalid_spec", "/a", "1.5"),
        ({"a": 0}, "invalid_spec", "/a", "above 0"),
        ({"plate": {"E": 1, "thickness": 1}}, "invalid_spec", "/plate/nu", "missing"),
        ({"plate": {"E": 1, "nu": 0.3}}, "invalid_spec", "/plate/thickness", "missing"),
        ({"plate": {"nu": 30}}, "invalid_spec", "/plate/nu", "0.5"),
        ({"probes": [0.5, 0.5]}, "invalid_spec", "/probes/0", "[x, y]"),
        ({"probes": [[0, 0], [1.01, 0]]}, "invalid_spec", "/probes/1", "not on the plate"),
        (
            {"point_loads": [{"at": [2, 2], "value": 1}]},
            "invalid_spec",
            "/point_loads/0/at",
            "not on the plate",
        ),
        (
            {"boundary": [{"type": "free", "where": "x == 7"}]},
            "invalid_spec",
            "/boundary/0",
            "no boundary edge",
        ),
        ({"boundary": [{"type": "free", "name": "a"}]}, "invalid_spec", "/boundary/0/name", "Gmsh"),
        ({"report": ["estimates"]}, "invalid_spec", "/report/0", '"estimate"'),
        ({"mesh": {"cells": 1200}, "degree": 2}, "limit_exceeded", "/mesh/cells", "5000000"),
        ({"mesh": {"cells": 1e30}}, "limit_exceeded", "/mesh/cells", "5000000"),
        ({"mesh": {"size": 1e-20}}, "limit_exceeded", "/mesh/size", "5000000"),
        ({"mesh": {"refine": 14}}, "limit_exceeded", "/mesh", "5000000"),
        ({"adapt": {"max_dofs": 1e7}}, "limit_exceeded", "/adapt/max_dofs", "5000000"),
        *(
            ({key: {name: number}}, "invalid_spec", f"/{key}/{name}", words)
            for key, name, words in (
                ("adapt", "theta", "above 0 and at most 1"),
                ("solver", "tolerance", "from 1e-15 to 0.1"),
            )
            for number in (0, -1, 1e99)
        ),
        ({**CUBE, "adapt": {"max_dofs": 6e6}}, "limit_exceeded", "/adapt/max_dofs", " 500000 "),
        ({**CUBE, "adapt": {"max_dofs": 6e5}}, "limit_exceeded", "/adapt/max_dofs", " 500000 "),
        ({**CUBE, "adapt": {"max_dofs": 0}}, "invalid_spec", "/adapt/max_dofs", " 500000,"),
        (
            {"domain": "unit-disk", "mesh": {}, "adapt": {"tolerance": 0.01, "max_dofs": 5}},
            "unsupported",
            "/adapt/tolerance",
            "curved",
        ),
        ({"f": "x+" * 5000 + "x"}, "limit_exceeded", "/f", "10000"),
        ({"f": "(" * 300 + "x" + ")" * 300}, "limit_exceeded", "/f", "nest"),
        ({"probes": [[0, 0]] * 10001}, "limit_exceeded", "/probes", "10000"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_spec_is_told_the_place_the_cause_and_the_mend(server, changes, code, pointer, words):
    problem = server.problem({**SQUARE, **changes})
    assert (problem.status, problem.code, problem.pointer) == (422, code, pointer)
    assert words in problem.detail


@pytest.mark.parametrize(
    "domain, pointer, words",
    [
        ({"polygon": [[0, 0], [1, 1], [1, 0], [0, 1]]}, "/domain/polygon/2", "(0.5, 0.5)"),
        (
            {
                "polygon": [[0, 0], [1, 0], [0, 1]],
                "holes": [[[1e308, 0], [-1e308, 1e308], [0, -1e308]]],
            },
            "/domain/holes/0",
            "outside the outline",
        ),
        (
            {"vertices": [[0, 0], [1, 0], [0, 1]], "triangles": [[1, 2, 3]]},
            "/domain/triangles/0/2",
            "from 0",
        ),
        (
            {"vertices": [[0, 0], [1, 0], [2, 0]], "triangles": [[0, 1, 2]]},
            "/domain/triangles/0",
            "flat",
        ),
    ],
)
def test_a_bad_domain(server, domain, pointer, words):
    problem = server.problem({"domain": domain, "f": 1})
    assert (problem.code, problem.pointer) == ("invalid_spec", pointer) and words in problem.detail


@pytest.mark.parametrize(
    "body, status, code",
    [
        (b"", 400, "invalid_json"),
        (b'{"f": 1, "f": 2}', 400, "invalid_json"),
        (b"\x89PNG\x00\x81", 400, "invalid_json"),
        (rb'{"domain": "unit-square", "f": "1\upsilon + x"}', 400, "invalid_json"),
        (b"[]", 422, "invalid_spec"),
        (b"null", 422, "invalid_spec"),
        (b'{"domain": "unit-square", "f": 1e999}', 422, "invalid_spec"),
        (b"[" * 100000, 422, "limit_exceeded"),
        (b"[" + b"0," * 6000000 + b"0]", 422, "limit_exceeded"),
        (b" " * (32 * 2**20 + 1), 413, "body_too_large"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_body(server, body, status, code):
    problem = server.problem(body)
    assert (problem.status, problem.code) == (status, code)


def test_a_large_body_is_refused_before_it_is_sent_or_when_it_has_no_length(server):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)
    connection.request(
        "POST", "/v1/solve", headers={"Content-Length": str(40 << 20), "Expect": "100-continue"}
    )
    assert connection.getresponse().status == 413
    assert server.problem(b" " * 2**20 for _ in range(33)).status == 413


def test_the_longest_formula_and_names_that_double_are_cheap(server):
    assert server.solve(f="x+" * 4999 + "x").load == pytest.approx(2500)
    names = {f"a{i + 1}": f"(a{i} + a{i})/2" for i in range(60)}
    assert server.solve(f="a60", let={"a0": "2*x", **names}).load == pytest.approx(1)


def test_any_content_type_is_json(server):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert server.job(
        json.dumps({**SQUARE, "f": "x > 0 && y + 1 > 0"}), form
    ).result.load == pytest.approx(1)


def test_formulas_have_a_limit_together(server):
    problem = server.problem({**SQUARE, "probes": [["0" + "+0" * 4000, 0]] * 200})
    assert problem.code == "limit_exceeded" and "in all" in problem.detail
