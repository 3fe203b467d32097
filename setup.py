"""The compiled kernels: one extension for each bridge. tools/kernel_build.py compiles them."""

import os
from pathlib import Path

from setuptools import Extension, setup

is_stable = os.environ.get("SAGE_KPF_STABLE_ABI") == "1"
bridges = sorted(Path("sage_kpf/kernels").glob("*/bridge.pyx"))

setup(
    ext_modules=[
        Extension(".".join(pyx.with_suffix("").parts), [str(pyx)], py_limited_api=is_stable)
        for pyx in bridges
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if is_stable else {},
)
