import pytest

from tests.districts import FLATS, HOUSE, OFFICE, TOWER, write


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    return write(tmp_path_factory.mktemp("pair"), FLATS, HOUSE)


@pytest.fixture(scope="session")
def mixed(tmp_path_factory):
    return write(tmp_path_factory.mktemp("mixed"), FLATS, HOUSE, OFFICE)


@pytest.fixture(scope="session")
def four(tmp_path_factory):
    return write(tmp_path_factory.mktemp("four"), FLATS, HOUSE, OFFICE, TOWER)
