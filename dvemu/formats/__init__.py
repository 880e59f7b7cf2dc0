"""Topology files. `text` decodes each, one small reader lists its content, `draft` builds it."""

from dvemu.formats.reading import FORMATS, Reading

__all__ = ["FORMATS", "Reading"]
