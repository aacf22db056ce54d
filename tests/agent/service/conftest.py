"""A real Mosquitto, a client of it, and the installed agent."""

import pytest

from support.broker import Broker
from support.service import (
    Service,
)


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as running:
        yield running


@pytest.fixture
def client(broker):
    with broker.client("out/#", "homeassistant/#") as connected:
        yield connected


@pytest.fixture
def service(tmp_path, broker):
    with Service(tmp_path, broker.port) as agent:
        yield agent
