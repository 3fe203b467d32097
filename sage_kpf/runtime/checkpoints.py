"""
The file in which a long call keeps its progress. CONTRIBUTING.md describes the format.

A public call opens it with :func:`checkpoint_file`. Each piece of work inside then has an
:class:`Entry`, under a digest of all that its result depends on. So an entry can be missed, by a
call that plans its work in another way, but never misread.
"""

from __future__ import annotations

import json
import os
import warnings
from base64 import b64decode, b64encode
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from fractions import Fraction
from hashlib import sha256
from pathlib import Path
from time import monotonic
from typing import Any, TypeAlias, TypeVar

FORMAT = 2

# The least seconds between two writes, and the most of the time that writing may take.
INTERVAL = 0.5
_SHARE_OF_TIME = 0.05

_KIND = "sage_kpf checkpoint"
_LONGEST_HEADER = 1000

PathLike: TypeAlias = str | os.PathLike[str]
_Records: TypeAlias = Callable[[], Iterable[Any]]
_T = TypeVar("_T")


def _encoded(value: object) -> object:
    """Python refuses to write very long integers in decimal, and other readers would round them."""
    if isinstance(value, int):
        return value if abs(value) < 2**53 else {"hex": f"{value:x}"}
    if isinstance(value, list | tuple):
        return [*map(_encoded, value)]
    if isinstance(value, Fraction):
        parts = [*map(_encoded, value.as_integer_ratio())]
        return parts[0] if value.denominator == 1 else {"fraction": parts}
    return {"base64": b64encode(value).decode()} if isinstance(value, bytes) else value


def _decoded(wrapper: dict[str, Any]) -> object:
    ((kind, value),) = wrapper.items()
    if kind == "fraction":
        return Fraction(*value)
    return int(value, 16) if kind == "hex" else b64decode(value)


def _line(value: object) -> bytes:
    return json.dumps(_encoded(value), separators=(",", ":")).encode() + b"\n"


def digest(*plain: object) -> str:
    return sha256(_line(plain)).hexdigest()


def _lines_of(data: bytes) -> list[bytes]:
    """Return the lines as they were written, whatever a copy did to their ends and encoding."""
    if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        data = data.decode("utf-16", errors="replace").encode()
    lines = (line.strip(b" \t") for line in data.removeprefix(BOM_UTF8).splitlines())
    return [line + b"\n" for line in lines if line]


def _header(line: bytes) -> dict[str, Any]:
    """Return the first line of a checkpoint of any format, and nothing for any other line."""
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        header = json.loads(line)
        if header["kind"] == _KIND and isinstance(header["format"], int):
            return header
    return {}


class _File:
    def __init__(self, path: PathLike, what: str, problem: str) -> None:
        require_path(path)
        # A link stays a link, and a change of directory during the call does not matter.
        self._name, self._path = os.fspath(path), Path(path).expanduser().resolve()
        self._draft = self._path.with_name(f".{self._path.name}.{os.getpid()}.tmp")
        self._header = {"kind": _KIND, "format": FORMAT, "what": what, "problem": problem}
        self.entries: dict[str, _Records] = {}
        self.format = FORMAT
        self.visited: list[str] = []  # The keys that this call has asked for, in order.
        # Sage's tmp_filename() makes an empty file, which no write of ours can leave behind.
        is_empty = self._path.is_file() and self._path.stat().st_size == 0
        self.changed = is_empty or not self._path.exists()
        if not self.changed:
            self._read()
        try:
            self._draft.touch()
            self._draft.unlink()
        except OSError as error:
            raise self._refusal(f"cannot be written: {error.strerror}") from None
        self._next_time, self._failing = monotonic() + INTERVAL, False

    def _refusal(self, cause: str) -> ValueError:
        kept = "; it is left as it is, so pass another path or remove it" * self._path.is_file()
        return ValueError(f"the checkpoint {self._name!r} {cause}{kept}")

    def _read(self) -> None:
        if not self._path.is_file():
            raise self._refusal("is not a file")
        with self._path.open("rb") as file:
            start = file.read(_LONGEST_HEADER)
            header = _header(b"".join(_lines_of(start)[:1]))
            first, *lines = _lines_of(start + file.read()) if header else [b""]
        if header.get("format", FORMAT) > FORMAT:
            raise self._refusal(
                f"has format {header['format']}, and this version of sage_kpf reads formats up to "
                f"{FORMAT}: upgrade sage_kpf"
            )
        checksum = sha256(first)
        for line in lines[:-1]:
            checksum.update(line)
        if lines[-1:] != [_line(["sha256", checksum.hexdigest()])]:
            raise self._refusal("is damaged, or is no checkpoint of sage_kpf")
        if header["problem"] != self._header["problem"]:
            other = "other input" if header["what"] == self._header["what"] else header["what"]
            raise self._refusal(f"belongs to another problem ({other})")
        records: dict[str, list[object]] = {}
        for line in lines[:-1]:
            key, record = json.loads(line, object_hook=_decoded)
            records.setdefault(key, []).append(record)
        self.entries = {key: saved.copy for key, saved in records.items()}
        self.format = self._header["format"] = header["format"]

    def _lines(self) -> Iterator[bytes]:
        yield json.dumps(self._header).encode() + b"\n"
        for key, records in self.entries.items():
            yield from (_line([key, record]) for record in records())

    def write(self) -> None:
        """A full disk must cost neither the result nor the work so far, so a failure only warns."""
        start = monotonic()
        try:
            self._replace()
        except OSError as error:
            if not self._failing:
                warnings.warn(
                    f"the checkpoint {self._name!r} could not be written ({error.strerror}); the "
                    "result is not affected, but the file holds only the earlier progress",
                    RuntimeWarning,
                    stacklevel=1,
                )
            self._failing = True
        else:
            self.changed = self._failing = False
        self._next_time = monotonic() + max(INTERVAL, (monotonic() - start) / _SHARE_OF_TIME)

    def _replace(self) -> None:
        """Replace the file in one step, so that it is whole at every moment."""
        checksum = sha256()
        try:
            with self._draft.open("wb") as file:
                for line in self._lines():
                    file.write(line)
                    checksum.update(line)
                file.write(_line(["sha256", checksum.hexdigest()]))
                file.flush()
                os.fsync(file.fileno())
            self._draft.replace(self._path)
        finally:
            self._draft.unlink(missing_ok=True)

    def note_change(self) -> None:
        self.changed = True
        if monotonic() >= self._next_time:
            self.write()


class Probed(BaseException):
    """It ends a probe, and passes through the work as an interrupt does."""

    def __init__(self, *, is_found: bool) -> None:
        self.is_found = is_found


_probing: ContextVar[bool] = ContextVar("probing", default=False)
is_probing = _probing.get
_is_suspended: ContextVar[bool] = ContextVar("suspended", default=False)
_scope: ContextVar[tuple[object, ...]] = ContextVar("scope", default=())
_open_file: ContextVar[_File | None] = ContextVar("checkpoint", default=None)
# A pool may fork its workers in the middle of a call, and they outlive it.
os.register_at_fork(after_in_child=lambda: _open_file.set(None))


@contextmanager
def checkpoint_file(
    path: PathLike | None, what: str, problem: Callable[[], object]
) -> Iterator[None]:
    """
    Keep the progress of the work inside at ``path``, unless that is ``None``.

    ``what`` and ``problem()`` define the call, in terms that no release may change.
    """
    if path is None or _is_suspended.get():
        yield
        return
    file = _File(path, what, digest(what, problem()))
    token = _open_file.set(file)
    try:
        yield
    except BaseException:
        # A call that was refused leaves no file.
        if file.changed and any(True for records in file.entries.values() for _ in records()):
            file.write()
        raise
    finally:
        _open_file.reset(token)
    if file.changed:
        file.write()


def subject_of(path: PathLike | None) -> str | None:
    """Return ``what`` the checkpoint at ``path`` is for, if there is one."""
    if not isinstance(path, str | os.PathLike):
        return None
    try:
        with Path(path).expanduser().open("rb") as file:
            header = _header(b"".join(_lines_of(file.read(_LONGEST_HEADER))[:1]))
    except OSError:
        return None
    return header.get("what")


def in_use() -> bool:
    return _open_file.get() is not None


def open_format() -> int | None:
    return None if (file := _open_file.get()) is None else file.format


def holds(key: str) -> bool:
    """Return whether the open checkpoint has an entry with this digest."""
    return (file := _open_file.get()) is not None and key in file.entries


@contextmanager
def suspended() -> Iterator[None]:
    """Let the work inside neither read nor write a checkpoint, even if it is given one."""
    tokens = _open_file.set(None), _is_suspended.set(True)
    try:
        yield
    finally:
        _open_file.reset(tokens[0])
        _is_suspended.reset(tokens[1])


@contextmanager
def scope(*key: object) -> Iterator[None]:
    """Keep the entries of the work inside apart from those of any work with another key."""
    token = _scope.set((*_scope.get(), key))
    try:
        yield
    finally:
        _scope.reset(token)


@contextmanager
def probing() -> Iterator[None]:
    """Raise :class:`Probed` at the first sum inside, or at the first result that the file has."""
    token = _probing.set(True)
    try:
        yield
    finally:
        _probing.reset(token)


def require_path(path: object) -> None:
    """Refuse what can be no checkpoint. A call that may return early does this first."""
    if path is not None and not isinstance(path, str | os.PathLike):
        raise TypeError(f"checkpoint must be the path of a file, or None, not {path!r}")


class Entry:
    """The records of one piece of work. Without a checkpoint there are none, at no cost."""

    def __init__(self, *key: object) -> None:
        self._file = _open_file.get()
        self._key = digest(*_scope.get(), *key) if self._file else ""
        if self._file:
            self._file.visited.append(self._key)
            self._place = len(self._file.visited)

    def _records(self) -> list[Any]:
        return list(self._file.entries.get(self._key, list)()) if self._file else []

    def saved(self) -> list[Any]:
        """Return the records of unfinished work."""
        if is_probing():
            raise Probed(is_found=bool(self._records()))
        return self._records()

    def save(self, records: _Records) -> None:
        """``records`` is called at each write, which may follow an interrupt at any moment."""
        if self._file:
            self._file.entries[self._key] = records
            self._file.note_change()

    def note(self) -> Any:  # noqa: ANN401
        """Return what :meth:`write_note` has left, or ``None``."""
        return next(iter(self._records()), None)

    def write_note(self, note: object) -> None:
        """
        Keep one record that is no work, or with ``None`` remove it. It causes no write of its own.
        """
        if self._file and note != self.note():
            self._file.entries[self._key] = lambda: [] if note is None else [note]

    def finished(self) -> list[Any]:
        """Return the records of a result that :meth:`finish` has kept."""
        if is_probing() and self._records():
            raise Probed(is_found=True)
        return self._records()

    def finish(self, records: list[Any]) -> None:
        """Keep a result in place of all the entries that were opened after this one."""
        if file := self._file:
            replaced = set(file.visited[self._place :])
            kept = {key: old for key, old in file.entries.items() if key not in replaced}
            file.entries = kept | {self._key: records.copy}
            file.note_change()
