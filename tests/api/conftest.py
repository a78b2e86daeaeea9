import pytest
from harness import Daemon


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    daemon = Daemon(tmp_path_factory.mktemp("server"))
    yield daemon
    daemon.stop()


@pytest.fixture
def start(tmp_path):
    """Starts daemons of the test's own, all on one database."""
    daemons = []

    def start_daemon(*options):
        daemons.append(Daemon(tmp_path, *options))
        return daemons[-1]

    yield start_daemon
    for daemon in daemons:
        daemon.stop()
