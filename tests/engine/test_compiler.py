import random
import tempfile

import filelock
import numba
import pytest

from dbcea.algorithms.paper.kernels import decoder as paper_decoder
from dbcea.engine import archive, cache_folder, clock, compiler
from dbcea.engine.core import entries
from dbcea.engine.fingerprint import fingerprint
from dbcea.engine.struct import Struct

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def triple(number: int) -> int:
    return 3 * number


def start():
    """As a new process would. Return the kernel's answer, and how often compiling was announced."""
    kernel, announced = compiler.entry(triple), []
    compiler.compile_entries([kernel], lambda: announced.append(True))
    return kernel(14), len(announced)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "cache_folder", lambda: tmp_path)
    assert start() == (42, 1)
    return tmp_path


def with_a_wrong_bit(data):
    place = random.Random(len(data)).randrange(len(data))
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


DAMAGE = {
    "empty": lambda data: b"",
    "cut in half": lambda data: data[: len(data) // 2],
    "a byte short": lambda data: data[:-1],
    "zeros": lambda data: bytes(len(data)),
    "a wrong bit": with_a_wrong_bit,
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_again_once(cache, suffix, damage):
    (file,) = cache.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [start(), start()] == [(42, 1), (42, 0)]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_replaced_is_done_without(cache, suffix):
    (file,) = cache.rglob(f"*.{suffix}")
    file.unlink()
    file.mkdir()
    assert start() == (42, 1)


class Decoder(Struct):
    size: int


def test_structs_of_one_name_in_two_modules_are_different_types():
    assert paper_decoder.Decoder._numba_type_ != Decoder._numba_type_


@pytest.mark.parametrize(
    ("kernel", "module", "name", "value"),
    [
        (entries.put_all, clock, "WEEK", 1),
        (archive.merge, archive, "DELAY_TOLERANCE", 0.5),
        (entries.put_all, clock, "_begins", triple),
    ],
)
def test_cached_code_is_not_used_after_a_change_to_a_constant_or_kernel_in_it(monkeypatch, kernel, module, name, value):
    before = fingerprint(kernel.py_func)
    monkeypatch.setattr(module, name, value)
    assert fingerprint(kernel.py_func) != before


def test_a_cache_folder_is_never_tested_with_a_temporary_file(tmp_path, monkeypatch):
    """On Windows that can hang where permission is lacking."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: pytest.fail("It made a temporary file."))
    monkeypatch.setattr(compiler, "cache_folder", cache_folder.cache_folder.__wrapped__)
    assert [start(), start()] == [(42, 1), (42, 0)]


def test_kernels_that_another_process_is_compiling_can_be_left_to_it(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "cache_folder", lambda: tmp_path)
    kernel = compiler.entry(triple)
    with filelock.FileLock(f"{kernel._cache.path}.lock"):
        compiler.compile_entries([kernel], lambda: None, waits=False)
        assert not compiler.is_cached([kernel])
    compiler.compile_entries([kernel], lambda: None, waits=False)
    assert compiler.is_cached([compiler.entry(triple)])
