"""Specs as people type them, and the mends that are offered for their slips."""

import json
import math

import pytest
from harness import SQUARE, codes
from pytest import approx
from test_command_line import run


def test_labels_stay_with_the_job_and_out_of_the_cache(start):
    server = start()
    plain = server.job(SQUARE)
    labels = {"title": "Sheet 3'); --", "comment": 'a "plate"\n// <b>ν</b>'}
    labelled = server.job({**SQUARE, **labels})
    assert labelled.cached and labelled.spec == {**plain.spec, **labels}
    assert server.call("POST", "/v1/check", labelled.spec).json.spec == labelled.spec
    fresh = server.job({**SQUARE, "f": 2, "title": "new"})
    server.stop()
    server = start()
    assert server.get(labelled).spec == labelled.spec and server.get(plain).spec == plain.spec
    assert server.get(fresh).spec.title == fresh.spec.title == "new"
    assert json.loads(run("solve", "-", spec=labelled.spec).stdout)["spec"] == labelled.spec
    assert server.problem({**SQUARE, "title": "x" * 501}).code == "limit_exceeded"
    assert server.problem({**SQUARE, "comment": ["a"]}).pointer == "/comment"


def test_comments_are_skipped_outside_strings(server):
    text = '// mine\n{"domain": "unit-square", /* "f": 2, */ "f": 1, "title": "a//b/*c*/"} // end'
    spec = server.call("POST", "/v1/check", text).json.spec
    assert spec.f == 1 and spec.title == "a//b/*c*/"
    assert "line 3" in server.problem('/* one\ntwo */ {\n"f" 1}').detail
    assert "never closed" in server.problem('{"f": 1 /* }').detail
    assert "--data-binary" in server.problem('{"domain": "unit-square", // a "f": 1}').detail


def test_the_usual_names_of_supports(server):
    for own, others in {
        "clamped": ["fixed", "Built in"],
        "simply-supported": ["pinned", "hinged", "navier"],
        "cahn-hilliard": ["guided", "symmetry", "sliding"],
    }.items():
        for name in others:
            spec = {**SQUARE, "boundary": [{"type": name, "where": "x == 0"}]}
            assert server.call("POST", "/v1/check", spec).json.spec.boundary[-1].type == own


@pytest.mark.parametrize(
    "formula, load",
    [
        ("Heaviside(x - 0.25)", 0.75),
        ("np.heaviside(x - 0.25, 1) + UnitStep[y - 0.5]", 1.25),
        ("np.where((x < 0.5) & (y < 0.5), 2, 0)", 0.5),
        ("np.maximum(x, 0.5) + np.minimum(y, 0)", 0.625),
        ("3 if x < 0.25 else 2 if x < 0.5 else 0", 1.25),
        ("Piecewise((1, x < 0.25), (3, True))", 2.5),
        ("x.^2 .* y ./ 2", 1 / 12),
        ("HeavisideTheta[x - 0.25, y - 0.5]", 0.375),
        ("theta", math.pi / 4),
        ("cot(x + 1)", math.log(math.sin(2) / math.sin(1))),
        ("sec(x)^2 + csc(x + 1)^2", math.tan(1) + 1 / math.tan(1) - 1 / math.tan(2)),
        ("sind(180*x) + atand(1) + PI()", 2 / math.pi + 45 + math.pi),
        ("mod(-4*x, 1) + clip(2*y, 0, 1)", 1.25),
    ],
)
def test_idioms_of_other_languages(server, formula, load):
    result = server.solve(f=formula, mesh={"cells": 8})
    assert result.load == approx(load, rel=1e-5) and "load_on_a_line" not in codes(result)


def test_a_step_in_the_data_counts_on_the_plates_side(server):
    result = server.solve(
        f=0, boundary=[{"type": "clamped", "data": "Heaviside(x)*x"}], probes=[[0.25, 0.5]]
    )
    assert result.probes[0].u == approx(0.25)


def test_a_definition_hides_a_later_builtin(server):
    assert server.solve(f="theta + sec", let={"theta": 2, "sec": 1}).load == approx(3)


@pytest.mark.parametrize(
    "keys, wanted, unwanted",
    [
        ({"f": "acot(x)"}, "no function", "mean"),
        ({"f": "2.^x.^2"}, "(a.^b).^c", "mean"),
        ({"f": "log(x+3,2)"}, "takes 1 argument", "mean"),
        ({"boundary": "unclamped"}, "free", "mean"),
        ({"f": "sinc(x)"}, "no function", "mean"),
        ({"f": "sqtr(x)"}, "sqrt", "let"),
        ({"f": "q2", "let": {"q1": 1}}, "let", "mean"),
        ({"f": "2x"}, "2*x", "unit"),
        ({"f": "PI(2)"}, "*", "PI*("),
        ({"plate": {"E": "210 GPa", "thickness": 1, "nu": 0}}, "unit", "*GPa"),
        ({"mesh": {"cells": "8x8"}}, "[8, 8]", "*x8"),
        ({"plate": {"E": 1, "t": 1}}, '"thickness"', '"E"'),
        ({"plate": {"young": 1}}, '"E"', '"nu"?'),
        ({"poisson": 0.3}, '"nu"', "probes"),
        ({"load": 1}, '"f"', "let"),
        ({"pressure": 1}, '"f"', "probes"),
        ({"bedding": 1}, '"foundation"', "boundary"),
        ({"damping": 1}, "not known", "mean"),
        (
            {"boundary": [{"type": "clamped", "where": "x == 0"}, {"type": "free"}]},
            "overrides",
            "mean",
        ),
    ],
)
def test_a_mend_keeps_the_mathematics_and_makes_sense(server, keys, wanted, unwanted):
    detail = server.problem({**SQUARE, **keys}).detail
    assert wanted in detail and unwanted not in detail


@pytest.mark.parametrize(
    ("keys", "wanted"),
    [
        ({"columns": [[0, 0]]}, '"supports": [{"at"'),
        ({"walls": []}, '"supports": [{"along"'),
        ({"springs": []}, '"stiffness"'),
        ({"winkler": 1}, 'mean "foundation"'),
        ({"k": 1}, 'mean "foundation"'),
        ({"temperature": 20}, "α ΔT/t"),
        ({"g": 9.81}, '"gravity"'),
        ({"Nx": 1}, '"prestress": [Nx, Nxy, Ny]'),
        ({"nx": 8}, '"cells"'),
        ({"D": 1}, '"plate": {"D"'),
        ({"equation": {"type": "buckling", "Nx": 1}}, "compression positive."),
        ({"plate": {"Ex": 1}}, 'mean "E1"'),
        ({"supports": "clamped"}, '"boundary"'),
        ({"supports": [{"type": "clamped", "where": "x == 0"}]}, '"boundary"'),
        ({"supports": [{"at": [0.5, 0.5], "k": 1}]}, 'mean "stiffness"'),
        ({"boundary": [{"type": "pinned", "at": [0, 0]}]}, '"supports"'),
    ],
)
def test_the_words_of_structures_point_to_their_keys(server, keys, wanted):
    assert wanted in server.problem({**SQUARE, **keys}).detail


def test_a_files_name_in_place_of_its_content(server):
    assert "@spec.json" in server.problem("spec.json").detail


def test_an_unknown_column_is_named(server):
    columns = ["dofs", "probes.1.u", "max.w", "complience", "status", "degree", "penalty.min"]
    batch = {
        "spec": {**SQUARE, "probes": [[0.5, 0.5]]},
        "sweep": {"method": ["morley", "c0ip"], "degree": [2]},
        "columns": columns,
    }
    reply = server.call("POST", "/v1/batches", batch).json
    assert [warning.code for warning in reply.warnings] == ["unknown_column"] * 3
    for warning, name, hint in zip(
        reply.warnings, columns[1:4], ("list of 1", "u", '"compliance"'), strict=True
    ):
        assert f'"{name}"' in warning.message and hint in warning.message.split(":")[1]
    table = server.call("GET", f"/v1/batches/{reply.id}?format=csv").body.decode()
    assert table.count("unknown_column:complience") == 2 and "unknown_column:dofs" not in table


def test_the_output_never_overwrites_an_input(tmp_path):
    spec, link = tmp_path / "spec.json", tmp_path / "link.json"
    spec.write_text(json.dumps(SQUARE))
    link.symlink_to(spec)
    for output in (spec, link, f"{tmp_path}/./spec.json"):
        done = run("solve", spec, "--output", output)
        assert done.returncode != 0 and "overwrite" in done.stderr
    assert json.loads(spec.read_text()) == SQUARE
