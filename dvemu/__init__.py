"""A distance-vector routing emulator, with an oracle that judges every run."""

__version__ = "0.1.0"
