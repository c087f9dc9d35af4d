def pytest_collection_modifyitems(items):
    """The slow tests go first, so that no core is left to finish one alone."""
    items.sort(key=lambda item: item.get_closest_marker("slow") is None)
