import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="package")
def one_thread():
    """As in the jobs. On a busy machine, threads that wait for one another make small products very slow."""
    with threadpool_limits(1):
        yield
