import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")
pytest_plugins = ["pytester"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")

# Tests run the commands of the environment that runs them, activated or not.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
# Hundreds of processes start in one run, and each would compile every module again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.fixture
def connect(plexy_desktop):
    """Makes RawClients of `plexy_desktop`, and closes them at the end."""
    from support.raw import RawClient

    clients = []

    def connect(**options):
        clients.append(RawClient(plexy_desktop.socket_path, **options))
        return clients[-1]

    yield connect
    for client in clients:
        client.close()
