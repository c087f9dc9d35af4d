import pytest

from ed_core.solvers.interpreted import force


@pytest.fixture(params=["compiled", "interpreted"])
def each_way(request):
    """Runs a test twice: with the exact solver's kernels compiled, and as plain Python."""
    with force(request.param):
        yield request.param


@pytest.fixture
def compiled():
    """For long searches, which would otherwise depend on what the cache happens to hold."""
    with force("compiled"):
        yield
