"""Other tools' files: a verdict on each sample, and the refusal of hostile ones."""

import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import SHARED, Figure, stellwerk

_FAULTY = ("full", "circle_infra.json")


def _hostile_files(folder: Path) -> Iterator[Path]:
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    aliases = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))
    (folder / "config.bahn").write_text("module Empty end")
    for name, text in {
        "entities.xml": f'<!DOCTYPE railml [<!ENTITY e0 "x">{laughs}]><railml>&e12;</railml>',
        "aliases.yml": f"a0: &a0 [x]\n{aliases}interlocking-table: *a30\n",
        "nested.json": '{"track_sections": ' + "[" * 1_000_000,
    }.items():
        (folder / name).write_text(text)
        yield folder / name
    with (
        zipfile.ZipFile(folder / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/workbook.xml", "w") as part,
    ):
        for _ in range(200):
            part.write(b" " * 2**20)
    yield folder / "large.xlsx"


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for path in _hostile_files(Path(folder)):
            yield Figure(f"refuse {path.name}", stellwerk("check", path, status=2).seconds, "s", at_most=2)
    if not SHARED.is_dir():
        print("the outside data, ../shared, is absent: its figures are left out")
        return
    patterns = ("swtbahn/*/", "railjson/*.json", "ts2/*.json", "railml/*.xml")
    for path in (path for pattern in patterns for path in sorted((SHARED / "data").glob(pattern))):
        usage = stellwerk("check", path, status=int(path.name in _FAULTY), runs=1)
        yield Figure(f"check {path.parent.name}/{path.name}", usage.seconds, "s", at_most=20)
        yield Figure("  memory", usage.megabytes, "MB", at_most=1000)
