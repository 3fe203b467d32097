"""
The command ``build_ext``: it compiles on all cores, and only what has changed.

The C++ of all folders goes into one archive, from which each bridge takes what it needs. Each
product is kept in ``build/kernels`` beside a digest of the command and the files that made it.
"""

import os
import re
import shutil
import sys
import sysconfig
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from pathlib import Path

import Cython
from Cython.Compiler.Main import compile as cythonize
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError, CompileError

KERNELS = Path("sage_kpf/kernels")

# Developers' builds must compile cleanly. For users a failed build leaves the fallback path.
STRICT = os.environ.get("SAGE_KPF_STRICT") == "1"

# For a wheel, which must have its kernels. The stable ABI has buffers from Python 3.11 on.
STABLE_ABI = os.environ.get("SAGE_KPF_STABLE_ABI") == "1"

# Without introspection and pickling, a bridge compiles in two thirds of the time.
DIRECTIVES = {"language_level": 3, "binding": False, "auto_pickle": False}

# Older systems lack the `new` of over-aligned types, such as the lanes.
OLDEST_MACOS = (10, 14)


def platform_flags(platform: str, target: str | None) -> list[str]:
    """Raise macOS's deployment ``target`` where it is too old. Python's own is often 10.9."""
    if platform != "darwin":
        return []
    version = tuple(map(int, re.findall("[0-9]+", target or "")))
    return ["-mmacosx-version-min=" + ".".join(map(str, max(version, OLDEST_MACOS)))]


def common_flags() -> list[str]:
    """Return the flags of both the compiler and the linker."""
    name = "MACOSX_DEPLOYMENT_TARGET"
    target = os.environ.get(name) or str(sysconfig.get_config_var(name) or "")
    # These come last, so unlike CXXFLAGS they override ours. tools/sanitize.sh sets them.
    extra = os.environ.get("SAGE_KPF_FLAGS", "").split()
    return ["-pthread", *platform_flags(sys.platform, target), *extra]


def compiler_flags(optimization: str) -> list[str]:
    # The lane arithmetic relies on each rounding that it spells out. No -march: the instruction set
    # is chosen at run time.
    flags = ["-std=c++17", optimization, "-g0", "-ffp-contract=off", "-fno-fast-math"]
    flags += ["-DPy_LIMITED_API=0x030B0000"] * STABLE_ABI
    return flags + ["-Wall", "-Wextra", "-Werror"] * STRICT + common_flags()


def with_headers(source: Path) -> list[Path]:
    """Return a C++ file and all of ours that it names in quotes, directly or not."""
    found = [source]
    for path in found:
        for name in re.findall(r'"([\w/]+\.(?:[ch]pp|inc))"', path.read_text(encoding="utf-8")):
            if (KERNELS / name).is_file() and KERNELS / name not in found:
                found.append(KERNELS / name)
    return found


def make(product: Path, inputs: Iterable[Path], recipe: object, run: Callable[[], object]) -> Path:
    """Call ``run``, unless the product was last made from the same inputs and recipe."""
    digest = sha256(repr([recipe, *(path.read_bytes() for path in inputs)]).encode()).hexdigest()
    stamp = product.with_name(product.name + ".digest")
    if not (product.exists() and stamp.exists() and stamp.read_text() == digest):
        product.parent.mkdir(parents=True, exist_ok=True)
        stamp.unlink(missing_ok=True)
        run()
        stamp.write_text(digest)
    return product


class BuildKernels(build_ext):
    @property
    def folder(self) -> Path:
        """Each Python has its own, so that several environments can share a checkout."""
        return Path("build/kernels", sha256(sys.version.encode()).hexdigest()[:8])

    def compile(self, source: Path, optimization: str) -> Path:
        flags = compiler_flags(optimization)
        (product,) = self.compiler.object_filenames([str(source)], output_dir=str(self.folder))
        program = getattr(self.compiler, "compiler_so_cxx", self.compiler.compiler_so)

        def run() -> None:
            self.compiler.compile(
                [str(source)], str(self.folder), include_dirs=[str(KERNELS)], extra_postargs=flags
            )

        return make(Path(product), with_headers(source), [program, flags], run)

    def compile_folder(self, folder: Path) -> Path:
        """Compile a folder as one unit: most of a file's time goes into the standard headers."""
        names = sorted(cpp.relative_to(KERNELS).as_posix() for cpp in folder.glob("*.cpp"))
        unit = self.folder / f"{folder.name}.cpp"
        unit.write_text("".join(f'#include "{name}"\n' for name in names))
        return self.compile(unit, "-O3")

    def translate(self, pyx: Path) -> Path:
        cpp = self.folder / f"{pyx.parent.name}_bridge.cpp"

        def run() -> None:
            settings = {"cplus": True, "compiler_directives": dict(DIRECTIVES)}
            if cythonize(str(pyx), output_file=str(cpp), **settings).num_errors:
                raise CompileError(f"Cython failed on {pyx}")

        inputs = [pyx, *sorted(KERNELS.rglob("*.px[di]"))]
        return make(cpp, inputs, [Cython.__version__, DIRECTIVES], run)

    def compile_and_link(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        bridges = [KERNELS / each.name.split(".")[-2] / "bridge.pyx" for each in self.extensions]
        folders = sorted({cpp.parent for cpp in KERNELS.rglob("*.cpp")})
        with ThreadPoolExecutor(self.parallel or min(os.cpu_count() or 1, 8)) as pool:
            parts = [pool.submit(self.compile_folder, folder) for folder in folders]
            try:
                # A bridge is long, and has no hot loop.
                fronts = [pool.submit(self.compile, self.translate(pyx), "-O1") for pyx in bridges]
                objects = [str(job.result()) for job in fronts + parts]
            finally:
                pool.shutdown(cancel_futures=True)
        archive = self.compiler.library_filename("kernels", output_dir=str(self.folder))
        Path(archive).unlink(missing_ok=True)
        self.compiler.create_static_lib(objects[len(fronts) :], "kernels", str(self.folder))
        linked = {}
        for extension, front in zip(self.extensions, objects, strict=False):
            linked[extension.name] = draft = self.folder / f"{extension.name}.linked"
            draft.unlink(missing_ok=True)
            self.compiler.link_shared_object(
                [front, archive], str(draft), extra_postargs=common_flags(), target_lang="c++"
            )
        # Only now, so that there are all the kernels or none.
        for name, draft in linked.items():
            target = Path(self.get_ext_fullpath(name))
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(draft, target)

    def build_extensions(self) -> None:
        try:
            self.compile_and_link()
        except (CCompilerError, BaseError) as error:
            if STRICT or STABLE_ABI:
                raise
            self.warn(f"the kernels are not built, so counts will be far slower: {error}")
            for extension in self.extensions:
                extension.optional = True
