"""Reads bzip2 and xz files to their very end.

Python's own readers take a damaged second stream for padding, and stop there without a word. Files
from a parallel compressor have many streams.
"""

import bz2
import lzma
from collections.abc import Callable, Iterator
from typing import IO

from keur.files.text import CHUNK

Decompressor = bz2.BZ2Decompressor | lzma.LZMADecompressor


def chunks_of(packed: IO[bytes], new_stream: Callable[[], Decompressor]) -> Iterator[bytes]:
    stream, waiting = None, b""
    while True:
        if stream is None or stream.needs_input:
            waiting = waiting or packed.read(CHUNK)
            if not waiting and stream is None:
                return
            if not waiting:
                raise EOFError("unexpected end of data")
        if stream is None:
            # Zeros may stand between two streams, and after the last.
            if not (waiting := waiting.lstrip(b"\0")):
                continue
            stream = new_stream()
        yield stream.decompress(waiting, CHUNK)
        stream, waiting = (None, stream.unused_data) if stream.eof else (stream, b"")
