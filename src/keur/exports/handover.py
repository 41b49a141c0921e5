"""A file for each segment, to send to whoever made its records."""

import re
import shutil
import tempfile
import time
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from hashlib import sha256
from threading import Lock
from typing import BinaryIO, cast

from keur.runs.cuts import cut_to
from keur.runs.segments import Figures
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.system import machine
from keur.system.progress import Progress, Report
from keur.system.threads import in_parallel

Write = Callable[[StoredRun, BinaryIO], object]
Open = Callable[[str], AbstractContextManager[BinaryIO]]
_LONGEST_NAME = 100


def file_names(segments: Sequence[Figures], words: Wording, ending: str) -> list[str]:
    """By their labels. No two are the same, not even on a disk that ignores case."""
    stems = [plain_name(words.segment(each.value)) for each in segments]
    uses = Counter(map(str.casefold, stems))
    # The mark follows from the value, so a supplier's file keeps its name from run to run.
    marks = (sha256(each.value.encode(errors="replace")).hexdigest()[:8] for each in segments)
    return [
        f"{stem}-{ending}" if stem and uses[stem.casefold()] == 1 else f"{stem}_{mark}-{ending}"
        for stem, mark in zip(stems, marks, strict=True)
    ]


def write_each(
    run: StoredRun,
    segments: Sequence[Figures],
    names: Sequence[str],
    write: Write,
    opened: Open,
    report: Report = lambda _: None,
) -> None:
    """`opened` gives the file of a name. Several threads may call it at once."""

    def write_one(task: tuple[str, Callable[[], StoredRun]]) -> None:
        name, cut = task
        with opened(name) as file:
            write(cut(), file)

    with cut_to(run, segments) as cuts:
        tasks = zip(names, cuts, strict=True)
        for done, _ in enumerate(in_parallel(write_one, tasks, min(machine.cores(), 4)), 1):
            report(Progress("exporting", done, len(names)))


@contextmanager
def zipped(file: BinaryIO) -> Iterator[Open]:
    """Opens files that end up in one archive."""
    lock = Lock()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:

        @contextmanager
        def opened(name: str) -> Iterator[BinaryIO]:
            # An archive takes one member at a time, and a workbook needs a file to seek in.
            with tempfile.TemporaryFile(prefix="keur-") as draft:
                yield cast(BinaryIO, draft)
                draft.seek(0)
                member = zipfile.ZipInfo(name, time.localtime()[:6])
                member.compress_type, member.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
                with lock, archive.open(member, "w", force_zip64=True) as target:
                    shutil.copyfileobj(draft, target)

        yield opened


def plain_name(label: str) -> str:
    """What is safe in a file's name on any system."""
    plain = re.sub(r"[\W_]+", "-", unicodedata.normalize("NFC", label))
    return plain.encode()[:_LONGEST_NAME].decode(errors="ignore").strip("-")
