"""The numbers that the kernels share with Python."""

from chiptalk.chips.sp0256 import tables


def test_the_lists_of_names_agree_with_the_numbers():
    assert [getattr(tables, name) for name in tables.OPCODES] == list(range(16))
    for name in ("AM", "PR", "B0", "F0", "B3", "IA", "IP"):
        assert tables.REGISTERS[getattr(tables, name)] == name
