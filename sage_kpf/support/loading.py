"""
Support for Sage's ``load()``, which runs a file in the user's own namespace.

A module run in that way would replace names such as ``prod`` by its own imports, and define second
copies of its classes, which could not be saved. So a loadable module copies the namespace at its
top, and calls :func:`finish_load` at its end.
"""

from importlib import import_module
from typing import Any


def finish_load(namespace: dict[str, Any], before: dict[str, Any], module: str) -> None:
    """Restore the namespace, and add the public names of the imported module."""
    for name in namespace.keys() - before.keys():
        del namespace[name]
    imported = import_module(f"sage_kpf.{module}")
    namespace.update(before, **{name: getattr(imported, name) for name in imported.__all__})
