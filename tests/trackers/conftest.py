import time
from types import SimpleNamespace

import pytest

from relgate_connectors.http import client
from support.github_server import GitHubServer
from support.jira_server import JiraServer
from support.stand_in import StandIn


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The client's waits, which move its clock on and take no time."""
    slept = []
    clock = SimpleNamespace(sleep=slept.append, monotonic=lambda: time.monotonic() + sum(slept))
    monkeypatch.setattr(client, "time", clock)
    return slept


@pytest.fixture(params=["cloud", "data-center"])
def jira(request):
    cloud = request.param == "cloud"
    with JiraServer(cloud=cloud, context="" if cloud else "/jira") as server:
        yield server


@pytest.fixture
def cloud():
    with JiraServer(cloud=True) as server:
        yield server


@pytest.fixture
def data_center():
    with JiraServer(cloud=False, context="/jira") as server:
        yield server


@pytest.fixture
def github():
    with GitHubServer() as server:
        yield server


@pytest.fixture
def enterprise():
    with GitHubServer(enterprise=True) as server:
        yield server


@pytest.fixture
def other_host():
    with StandIn() as server:
        yield server
