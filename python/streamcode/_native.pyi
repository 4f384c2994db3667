"""The C++ module of bindings/. It is private, and the Python that wraps it has the types."""

from typing import Any

def __getattr__(name: str) -> Any: ...
