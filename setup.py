"""The compiled kernels: one extension for each bridge. tools/kernel_build.py compiles them."""

from pathlib import Path

from setuptools import Extension, setup

bridges = sorted(Path("sage_kpf/kernels").glob("*/bridge.pyx"))

setup(ext_modules=[Extension(".".join(pyx.with_suffix("").parts), [str(pyx)]) for pyx in bridges])
