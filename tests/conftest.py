import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from disfl.system.compiled import always_compile

# Or the way would depend on the order of the tests. tests/system/test_compiled.py compares the two.
always_compile()
settings.register_profile(
    "seeded", derandomize=True, max_examples=60, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("DISFL_SHARED", Path(__file__).resolve().parents[2] / "shared"))


def pytest_configure(config):
    # The plain way would hide a loop that no longer compiles.
    config.addinivalue_line("filterwarnings", "error:disfl cannot compile")


def _shared(name):
    if not (SHARED / name).is_dir():
        pytest.skip(f"needs outside data: set DISFL_SHARED to a folder that holds {name}/")
    return SHARED / name


@pytest.fixture(scope="session")
def corpora():
    return _shared("corpora")


@pytest.fixture(scope="session")
def samples():
    return _shared("samples")


@pytest.fixture(scope="session")
def cases():
    return _shared("cases")


@pytest.fixture(scope="session")
def en():
    import disfl

    return disfl.load("en")


@pytest.fixture(scope="session")
def fr():
    import disfl

    return disfl.load("fr")


@pytest.fixture(scope="session")
def zh():
    import disfl

    return disfl.load("zh")
