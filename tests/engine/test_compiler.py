import random

import numba
import pytest

from dbcea.algorithms.paper.kernels import decoder as paper_decoder
from dbcea.algorithms.plus.lists.kernels import decoder as list_decoder
from dbcea.engine import compiler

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


def test_structs_of_one_name_in_two_modules_are_different_types():
    assert paper_decoder.Decoder._numba_type_ != list_decoder.Decoder._numba_type_
