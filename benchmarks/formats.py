"""Other tools' files: a verdict on each sample, and the refusal of hostile ones."""

import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import SHARED, Figure, stellwerk
from benchmarks.planted_faults import verdicts_in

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
    with zipfile.ZipFile(folder / "large.planpro", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", b"<PlanPro_Schnittstelle>" + b" " * 200 * 2**20)
    yield folder / "large.planpro"


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for path in _hostile_files(Path(folder)):
            yield Figure(f"refuse {path.name}", stellwerk("check", path, status=2).seconds, "s", at_most=2)
    if not SHARED.is_dir():
        print("the outside data, ../shared, is absent: its figures are left out")
        return
    patterns = ("swtbahn/*/", "railjson/*.json", "ts2/*.json", "railml/*.xml")
    for path in (path for pattern in patterns for path in sorted((SHARED / "data").glob(pattern))):
        usage, is_full = (
            stellwerk("check", path, "--json", status=int(path.name in _FAULTY), runs=1),
            path.name == "full",
        )
        yield Figure(f"check {path.parent.name}/{path.name}", usage.seconds, "s", at_most=30 if is_full else 20)
        yield Figure("  memory", usage.megabytes, "MB", at_most=1000)
        if is_full:
            verdicts = verdicts_in(usage)
            yield Figure(f"  undecided, of {len(verdicts)} properties", verdicts.count("undecided"), "", at_most=0)
    yield from _planpro_figures(SHARED / "data" / "planpro" / "p-hausen.planpro")


def _planpro_figures(plan: Path) -> Iterator[Figure]:
    """The plan has faults, so its verdict alone would not show that every property was decided."""
    yield Figure(f"routes {plan.name}", stellwerk("routes", plan, status=1, runs=1).seconds, "s", at_most=5)
    usage = stellwerk("check", plan, "--json", status=1, runs=1)
    yield Figure(f"check {plan.name}", usage.seconds, "s", at_most=30)
    yield Figure("  memory", usage.megabytes, "MB", at_most=1000)
    verdicts = verdicts_in(usage)
    yield Figure("  properties that were not proved", len(verdicts) - verdicts.count("proved"), "", at_most=0)
