"""What a release stored opens whole, and gets the replies that it got then."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from harness import SQUARE

TOKEN = {"Authorization": "Bearer a-test-token"}


def assert_includes(now, then):
    """A reply may gain keys."""
    if isinstance(then, dict):
        for key in then:
            assert_includes(now[key], then[key])
    elif isinstance(then, list):
        for new, old in zip(now, then, strict=True):
            assert_includes(new, old)
    else:
        assert now == (pytest.approx(then, rel=1e-12) if isinstance(then, float) else then)


@pytest.mark.parametrize(
    "dump", sorted(Path(__file__).parent.glob("released/*.sql")), ids=lambda path: path.stem
)
def test_a_released_database_opens_whole(start, tmp_path, dump):
    with closing(sqlite3.connect(tmp_path / "jobs.db")) as db:
        db.executescript(dump.read_text())
    server = start()
    for path, reply in json.loads(dump.with_suffix(".json").read_text()).items():
        assert_includes(server.call("GET", path, None, TOKEN).json, reply)
    assert server.call("GET", "/v1/jobs").status == 401
    assert server.job({**SQUARE, "title": "later"}, TOKEN).spec.title == "later"
