import json
import subprocess

import meshio
import pytest
from harness import BINARY, ENVIRONMENT, SQUARE, slow


def run(*arguments, spec=None, **variables):
    return subprocess.run(
        [BINARY, *map(str, arguments)],
        input=json.dumps(spec),
        capture_output=True,
        text=True,
        env={**ENVIRONMENT, **variables},
        timeout=120,
        check=False,
    )


def test_solve_prints_the_daemons_job_and_writes_the_field(server, tmp_path):
    spec = {"domain": "l-shape", "f": 1, "adapt": {"max_dofs": 500}}
    (tmp_path / "spec.json").write_text(json.dumps(spec), encoding="utf-16")
    done = run("solve", tmp_path / "spec.json", "--output", tmp_path / "plate.vtu")
    job = json.loads(done.stdout)
    server.validate(job, {"$ref": "#/components/schemas/Job"})
    assert done.returncode == 0 and job["result"]["compliance"] == server.solve(spec).compliance
    assert (
        done.stderr.count("unknowns") == len(job["result"]["history"]) and "warning" in done.stderr
    )
    u = meshio.read(tmp_path / "plate.vtu").point_data["u"]
    assert u.max() == pytest.approx(job["result"]["max"]["u"], rel=0.01)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plate.vtu", "spec.json"]


def test_solve_takes_a_mesh_file_and_draws_a_picture(tmp_path):
    (tmp_path / "plate.msh").write_text(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 2 0 0\n3 0 1 0\n$EndNodes\n"
        "$Elements\n1\n1 2 0 1 2 3\n$EndElements\n"
    )
    picture = tmp_path / "plate.png"
    done = run(
        "solve",
        "-",
        "--quiet",
        "--mesh",
        tmp_path / "plate.msh",
        f"--output={picture}",
        spec={"f": 1},
    )
    assert json.loads(done.stdout)["result"]["area"] == 1 and done.stderr == ""
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_a_failure_leaves_an_earlier_output_whole(tmp_path):
    output = tmp_path / "plate.csv"
    output.write_text("earlier")
    refused = run("solve", "-", "--output", output, spec={**SQUARE, "degre": 3})
    assert refused.returncode == 1 and json.loads(refused.stdout)["pointer"] == "/degre"
    failed = run("solve", "-", "--output", output, spec=slow(), BIHARMD_TIME_LIMIT="0.2")
    assert (
        failed.returncode == 1 and json.loads(failed.stdout)["problem"]["code"] == "limit_exceeded"
    )
    unnamed = run("solve", "-", "--output", output, "--name", "v", spec=SQUARE)
    assert unnamed.returncode == 1 and "mxx" in unnamed.stderr
    assert output.read_text() == "earlier" and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(
    "arguments, status, words",
    [
        ([], 2, "Usage"),
        (["slove"], 2, "no command"),
        (["solve"], 2, "needs a spec"),
        (["serve", "--prot", "1"], 2, "--port?"),
        (["serve", "--port", "http"], 2, "65535"),
        (["serve", "--db"], 2, "needs a value"),
        (["solve", "/nonexistent/spec.json"], 1, "Cannot read"),
        (["solve", "-", "--output", "plate.pdf"], 1, ".vtu"),
        (["solve", "-", "--output", "/nonexistent/plate.vtu"], 1, "Cannot write"),
    ],
)
def test_slips_are_explained(arguments, status, words):
    done = run(*arguments)
    assert done.returncode == status and words in done.stderr and done.stdout == ""


def test_help_version_and_variables():
    assert "--workers" in run("--help").stdout and run("serve", "-h").stdout == run("--help").stdout
    assert run("--version").stdout.startswith("biharmd 0.")
    assert "BIHARMD_WORKERS" in run("serve", BIHARMD_WORKERS="0").stderr
    assert (
        run("solve", "-", "--time-limit", 60, spec=SQUARE, BIHARMD_TIME_LIMIT="0.001").returncode
        == 0
    )
