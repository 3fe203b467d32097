"""Forcing routes by name, on input for which a call may need none."""

import warnings
from contextlib import contextmanager

from sage_kpf import using


@contextmanager
def only(*names):
    """As ``using``, without its warning. With no names, all routes take part."""
    if not names:
        yield
        return
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "nothing in this block")
        with using(*names):
            yield
