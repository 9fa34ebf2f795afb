from tests.api.fixtures import town

__all__ = ["town"]
