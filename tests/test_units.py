import pytest
from hypothesis import given
from hypothesis import strategies as st

from dvemu import units
from dvemu.errors import InputError


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (units.seconds, "2 min", 120),
        (units.seconds, "250us", 0.00025),
        (units.bits, "2MB", 16e6),
        (units.bits, "2Mb", 2e6),
        (units.bits, "1 KiB", 8192),
        (units.bandwidth, "100Mbps", 1e8),
        (units.bandwidth, "1 GB/s", 8e9),
        (units.bandwidth, "10 GBit/s", 1e10),
        (units.number, "1e3", 1000),
        (units.whole, "123456789012345678", 123456789012345678),
    ],
)
def test_quantities(read, text, value):
    assert read(text) == value


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (units.number, "nan"),
        (units.number, "1e999"),
        (units.number, "5ms"),
        (units.seconds, "-1"),
        (units.bandwidth, "0"),
        (units.probability, "2"),
        (units.whole, "1.5"),
        (units.unit_mask, "3-1"),
        (units.unit_mask, "0-999999"),
    ],
)
def test_refusals(read, text):
    with pytest.raises(InputError):
        read(text)


@given(st.sets(st.integers(0, 70)))
def test_units_of_spectrum_survive_printing(free):
    assert units.unit_mask(units.show_units(units.unit_mask(free))) == sum(1 << u for u in free)
