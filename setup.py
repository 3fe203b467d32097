"""The compiled kernels. Everything else is in pyproject.toml."""

import os
from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup

# Developers' builds must compile cleanly. For users a failed build leaves the fallback path.
STRICT = os.environ.get("SAGE_KPF_STRICT") == "1"
CPP = "sage_kpf/kernels/cpp"

# The lane arithmetic relies on each rounding that it spells out. No -march: the instruction set is
# chosen at run time.
flags = ["-std=c++17", "-O3", "-g0", "-pthread", "-ffp-contract=off", "-fno-fast-math"]
if STRICT:
    flags += ["-Wall", "-Wextra", "-Werror"]
# These come last, so unlike CXXFLAGS they override the ones above. tools/sanitize.sh sets them.
extra = os.environ.get("SAGE_KPF_FLAGS", "").split()

(kernels,) = cythonize(
    Extension(
        "sage_kpf.kernels._native",
        sources=["sage_kpf/kernels/_native.pyx", *sorted(glob(f"{CPP}/*.cpp"))],
        depends=sorted(glob(f"{CPP}/*.hpp") + glob(f"{CPP}/*.inc")),
        include_dirs=[CPP],
        language="c++",
        extra_compile_args=flags + extra,
        extra_link_args=["-pthread", *extra],
    ),
    build_dir="build",
    language_level=3,
)
kernels.optional = not STRICT  # cythonize drops this attribute.

setup(ext_modules=[kernels])
