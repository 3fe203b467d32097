"""The build: what it remakes, and its flags for macOS."""

import runpy
import shutil
import subprocess

import pytest
from oracles import ROOT

BUILD = runpy.run_path(str(ROOT / "tools/kernel_build.py"))


def test_a_product_is_remade_only_after_a_change(tmp_path):
    source, product, runs = tmp_path / "source", tmp_path / "out" / "product", []

    def make(text, recipe):
        source.write_text(text)
        BUILD["make"](product, [source], recipe, lambda: runs.append(product.write_text(text)))
        return len(runs)

    assert [make(*x) for x in [("a", 1), ("a", 1), ("b", 1), ("b", 2), ("b", 2)]] == [1, 1, 2, 3, 3]


def test_headers_are_followed(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {path.name for path in BUILD["with_headers"](BUILD["KERNELS"] / "signed/loops.cpp")}
    assert {"coupling_loops.inc", "lanes_avx2.inc", "control.hpp"} <= names
    assert "flag_loops.inc" not in names


def test_an_old_macos_target_is_raised():
    flags = BUILD["platform_flags"]
    assert flags("darwin", "10.9") == flags("darwin", "") == ["-mmacosx-version-min=10.14"]
    assert flags("darwin", "14.0") == ["-mmacosx-version-min=14.0"]
    assert flags("linux", "10.9") == []


@pytest.mark.skipif(not shutil.which("clang++"), reason="needs clang")
def test_clang_then_takes_aligned_new():
    def compiles(*flags):
        command = ["clang++", "--target=x86_64-apple-darwin", "-std=c++17", "-fsyntax-only", *flags]
        source = b"struct alignas(64) Word { double x[8]; }; Word* words = new Word[9];"
        done = subprocess.run([*command, "-xc++", "-"], input=source, capture_output=True)
        return done.returncode == 0

    old = "-mmacosx-version-min=10.9"
    assert not compiles(old) and compiles(old, *BUILD["platform_flags"]("darwin", "10.9"))
