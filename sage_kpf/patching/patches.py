"""Making Sage's own methods use this package."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import wraps
from importlib import import_module
from typing import Any, NamedTuple

from sage_kpf.patching import characters, combinatorics, polyhedra
from sage_kpf.patching.replacement import NotCovered, Replacement, require
from sage_kpf.resources import ResourceLimitError
from sage_kpf.support.sage_imports import CachedMethod, cached_method, sage_getargspec

__all__ = ["patch_sage", "unpatch_sage"]

_REPLACEMENTS = *polyhedra.REPLACEMENTS, *combinatorics.REPLACEMENTS, *characters.REPLACEMENTS


class _Patch(NamedTuple):
    """What a class itself had under a name, or ``None`` if it inherited that."""

    owner: type
    name: str
    original: Any


_patches: dict[str, _Patch] = {}


def _owner(replacement: Replacement) -> Any:  # noqa: ANN401
    """Return the class, or ``None`` if this Sage lacks it."""
    for module in replacement.modules:
        try:
            found = import_module(f"sage.{module}")
            for name in replacement.owner.split("."):
                found = getattr(found, name)
        except (ImportError, AttributeError):
            continue
        return found
    return None


def _method(patch: _Patch, replacement: Replacement) -> object:
    """Return a method that tries the replacement first. It is cached as the original is."""
    owner, name, original = patch
    is_cached = isinstance(original, CachedMethod)

    def inherited(self: object, *arguments: object, **keywords: object) -> object:
        return getattr(super(owner, self), name)(*arguments, **keywords)

    plain: Callable[..., object] = (
        original.__get__(None, owner).f if is_cached else original or inherited
    )
    signature = sage_getargspec(plain)
    defaults = dict(zip(signature.args[::-1], (signature.defaults or ())[::-1], strict=False))

    def covered(arguments: Sequence[object], keywords: dict[str, object]) -> list[object]:
        """Return the arguments of the replacement, if all others have their defaults."""
        given = dict(zip(signature.args[1:], arguments, strict=False)) | keywords
        require(len(given) == len(arguments) + len(keywords))
        values = defaults | given
        for key in given.keys() - replacement.arguments:
            require(key in defaults and given[key] is defaults[key])
        require(values.keys() >= {*replacement.arguments})
        return [values[key] for key in replacement.arguments]

    @wraps(plain)
    def method(self: object, *arguments: object, **keywords: object) -> object:
        if _patches:  # An object keeps a cached method that it has used, even without the patch.
            with suppress(NotCovered, ResourceLimitError):
                return replacement.compute(self, *covered(arguments, keywords))
        return plain(self, *arguments, **keywords)

    # The keys of the cache, which go into saved objects, follow the signature.
    vars(method).update(_sage_argspec_=lambda: signature)
    method.__name__ = name
    return cached_method(method, do_pickle=replacement.is_pickled) if is_cached else method


def patch_sage() -> list[str]:
    r"""
    Make some of Sage's own methods use this package, and return their names.

    They give the same results, in the same types. A call with a named engine or other options, and
    any input that is not covered or is tiny, still goes to Sage's method. Importing this package
    patches nothing, and :func:`unpatch_sage` undoes this.

    EXAMPLES::

        sage: from sage_kpf import patch_sage, unpatch_sage
        sage: "Polyhedron_QQ.integral_points_count" in patch_sage()
        True
        sage: (1000 * polytopes.cross_polytope(3)).integral_points_count()
        1335336001
        sage: WeightedIntegerVectors(10^6, [1, 5, 10, 25]).cardinality()
        133342333510001
        sage: _ = unpatch_sage()
    """
    for replacement in _REPLACEMENTS:
        full_name = f"{replacement.owner}.{replacement.name}"
        if full_name not in _patches and (owner := _owner(replacement)) is not None:
            patch = _Patch(owner, replacement.name, vars(owner).get(replacement.name))
            if patch.original is not None or replacement.is_inherited:
                setattr(owner, patch.name, _method(patch, replacement))
                _patches[full_name] = patch
    return [*_patches]


def unpatch_sage() -> list[str]:
    r"""
    Restore the methods that :func:`patch_sage` replaced, and return their names.

    EXAMPLES::

        sage: from sage_kpf import patch_sage, unpatch_sage
        sage: patch_sage() == unpatch_sage(), unpatch_sage()
        (True, [])
    """
    names = [*_patches]
    while _patches:
        _, (owner, name, original) = _patches.popitem()
        if original is None:
            delattr(owner, name)
        else:
            setattr(owner, name, original)
    return names
