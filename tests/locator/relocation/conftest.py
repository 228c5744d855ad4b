import pytest

from locator.synthetic.fault_network import fault_network
from tests.locator.relocation.cases import write_network


@pytest.fixture(scope="package")
def network():
    return fault_network(40, length_km=16, delay_s=0.25)


@pytest.fixture(scope="package")
def folder(network, tmp_path_factory):
    return write_network(network, tmp_path_factory.mktemp("fault"))
