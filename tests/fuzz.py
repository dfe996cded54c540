"""Fuzzes the readers with atheris, outside CI. A located error is the only failure allowed.

    pip install atheris
    python tests/fuzz.py TARGET -max_total_time=60

Add each input that it saves to test_fuzz_findings.py, cut down.
"""

import io
import json
import random
import re
import sys
import tempfile
import zipfile
import zlib
from functools import cache
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["stellwerk"]):
    import stellwerk.api.assembly
    import stellwerk.api.controlling
    import stellwerk.api.timing.timing
    import stellwerk.formats.nxsys.reader
    import stellwerk.formats.railtoolkit.stock_reader
    import stellwerk.formats.recognition
    import stellwerk.formats.stw.reader
    from stellwerk.evidence.certificates import Certificate
    from stellwerk.views.controller_protocol import answer_to, json_line
    from stellwerk.views.timing.presentation import presented

import logic_samples

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
CASES = ROOT / "tests" / "cases" / "formats"
WORK = Path(tempfile.mkdtemp())
EXAMPLES = ROOT / "examples"
LINE, RAILCAR = EXAMPLES / "valley-line.yaml", EXAMPLES / "railcar.yaml"
LOOP = ROOT / "stations" / "passing-loop.stw"
TOKEN = re.compile(rb'"[^"\n]*"|[\w.]+|\s+|.', re.DOTALL)
ODDITIES = [b"", b"0", b"-1", b"1e999", b"NaN", b"null", b"[]", b"{}", b'""', b"true", b"9" * 5000, "²".encode(), b"\n"]
APPARATUS = rb"""apparatus left
  knob k1 k2: L1 m1 E, k E | c m1 L1, k L3
  knob k3 k4: L_1 m_1 \frac{E}{c}, k E/L5
apparatus right
  key: (u1) L7/k m3 E, L3 (W3 E)/o
  key w: L3 W3 E | c1 L3, k E
"""
MATRIX = b";;;Weichen;;Routes;\nRoute;von;nach;W1;W2;a1;a2\na1;A;ME;+;;;+\na2;A;LE;-;;x;\n"
REQUESTS = b'{"id": 1, "do": "set A1"}\n{"do": ["occupied", 1]}\n{"id": "x", "do": "state"}\n{"do": "emergency A1"}\n'


def saved(name, data):
    (WORK / name).write_bytes(data)
    return WORK / name


def build(path, layout=None):
    stellwerk.Simulation(stellwerk.load(path, layout))


def swtbahn(name):
    def target(data):
        for file in (DATA / "swtbahn" / "lite").iterdir():
            saved(file.name, data if file.name == name else first_routes(file))
        build(WORK)

    return target


def first_routes(file):
    """A short table keeps each run quick."""
    text = file.read_bytes()
    return (
        text
        if file.suffix == ".bahn"
        else re.sub(rb"    conflicts:\n(      - .*\n)*", b"", text.split(b"  - id: 3 ")[0])
    )


def control_table():
    from stellwerk.formats.tables.writer import as_csv
    from stellwerk.views.terminal.route_text import route_tables

    return as_csv(route_tables(stellwerk.routes(stellwerk.load(LOOP)))[0])


def read(*paths):
    return [path.read_bytes() for path in paths]


def station_file(data):
    build(saved("station", data))


@cache
def workbook_parts():
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.merge_range("A1:C1", "Junction")
        for number, row in enumerate((ROOT / "stations" / "descubes.csv").read_text().splitlines(), 1):
            sheet.write_row(number, 0, [int(cell) if cell.isdigit() else cell for cell in row.split(",")])
    archive = zipfile.ZipFile(file)
    return {name: archive.read(name) for name in archive.namelist()}


def workbook(data):
    """The input is the XML of the parts, since a change to the packed file only spoils its checksum."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in zip(workbook_parts(), data.split(b"\f"), strict=False):
            archive.writestr(name, part)
    station_file(file.getvalue())


def requests(data):
    with stellwerk.Controller(stellwerk.load(LOOP), saved("journal", b"")) as controller:
        for line in data.splitlines():
            json_line(answer_to(controller, line))


def journal(data):
    """The checksums are made right, so that the records are read."""
    bodies = (line.rpartition(b', "crc"')[0] for line in data.splitlines())
    sealed = b"".join(b'%s, "crc": "%08x"}\n' % (body, zlib.crc32(body)) for body in bodies)
    stellwerk.Controller(stellwerk.load(LOOP), saved("journal", sealed)).close()


def planpro_plans():
    import planpro_samples as samples

    plans = (samples.small_station, samples.double_slip, samples.single_slip, samples.crossing)
    return [plan().text.encode() for plan in plans]


def timed(subject, train=None):
    shown = presented(stellwerk.timing(subject, train=train))
    json.dumps(shown.document(), allow_nan=False)
    list(shown.lines(True))


def timed_station(data):
    station_file(data)
    timed(WORK / "station")


def journal_of_requests():
    requests(REQUESTS)
    return read(WORK / "journal")


TARGETS = {
    "notes": (station_file, lambda: read(*(ROOT / "stations").glob("*.stw"))),
    "logic": (station_file, lambda: [logic_samples.junction_text("TE after 30 s = !AAS\n").encode()]),
    "nxsys": (lambda data: build(saved("root.trk", data)), lambda: [logic_samples.siding_as_one_file().encode()]),
    "circuits": (lambda data: stellwerk.circuits(stellwerk.load(saved("station", data))), lambda: [APPARATUS]),
    "workbook": (workbook, lambda: [b"\f".join(workbook_parts().values())]),
    "matrix": (lambda data: (build(saved("table", data), LOOP), station_file(data)), lambda: [MATRIX]),
    "requests": (requests, lambda: [REQUESTS]),
    "journal": (journal, journal_of_requests),
    "locking-table": (station_file, lambda: read(ROOT / "stations" / "descubes.csv", *DATA.glob("ss44/*.csv"))),
    "control-table": (lambda data: build(saved("table", data), LOOP), lambda: [control_table()]),
    "railjson": (
        station_file,
        lambda: read(*(DATA / "railjson" / f"{n}.json" for n in ("tiny_infra", "nested_switches"))),
    ),
    "railml": (station_file, lambda: read(*DATA.glob("railml/*.xml"))),
    "railml-routes": (station_file, lambda: read(*CASES.glob("r[23]-*.xml"))),
    "planpro": (station_file, planpro_plans),
    "archive": (station_file, lambda: read(CASES / "ts2-archive.ts2")),
    "ts2": (station_file, lambda: read(DATA / "ts2" / "drain.json")),
    "bahn": (swtbahn("config.bahn"), lambda: read(DATA / "swtbahn" / "lite" / "config.bahn")),
    "bahn-table": (
        swtbahn("interlocking_table.yml"),
        lambda: [first_routes(DATA / "swtbahn/lite/interlocking_table.yml")],
    ),
    "running-path": (
        lambda data: timed(saved("path.yaml", data), RAILCAR),
        lambda: read(LINE, *DATA.glob("trainruns/paths/*.yaml")),
    ),
    "rolling-stock": (
        lambda data: timed(LINE, saved("train.yaml", data)),
        lambda: read(RAILCAR, *DATA.glob("trainruns/trains/freight.yaml")),
    ),
    "figures": (timed_station, lambda: read(EXAMPLES / "timed-station.stw")),
    "hump": (timed_station, lambda: read(ROOT / "stations" / "hump.stw")),
    "script": (
        lambda data: list(stellwerk.Player(stellwerk.load(LOOP)).play_file(saved("script", data))),
        lambda: [
            b"without line-block\nset A1\nenter west\nadvance West 1\nexpect refused throw 1 reverse by x\nundo\nshow"
        ],
    ),
    "certificate": (
        lambda data: (
            Certificate.read(data.decode(errors="replace"), "certificate") and stellwerk.certify(LOOP, saved("c", data))
        ),
        lambda: [stellwerk.certificate(stellwerk.check(stellwerk.load(LOOP))).encode()],
    ),
}


def mutate(data, most, seed):
    """Mostly whole words and lines, since nearly every change of a byte is only a syntax error."""
    chance = random.Random(seed)
    if not data or chance.random() < 0.1:
        return atheris.Mutate(data, most)
    pieces = data.splitlines(keepends=True) if chance.random() < 0.25 else TOKEN.findall(data)
    words = [index for index, piece in enumerate(pieces) if re.search(rb"\w", piece)] or [0]
    at = chance.choice(words)
    nearby = words[max(0, words.index(at) - 40) :][:80]
    pieces[at] = chance.choice([chance.choice(ODDITIES), pieces[chance.choice(nearby)], pieces[chance.choice(words)]])
    return b"".join(pieces)[:most]


def main():
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"{__doc__}\nTargets: {', '.join(TARGETS)}")
    target, seeds = TARGETS[sys.argv[1]]
    corpus = Path(tempfile.mkdtemp())
    for number, seed in enumerate(seeds()):
        (corpus / str(number)).write_bytes(seed)

    def run(data):
        try:
            target(data)
        except stellwerk.InputError as error:
            if not all(diagnostic.location.file for diagnostic in error.diagnostics):
                raise

    atheris.Setup(
        [sys.argv[0], str(corpus), "-timeout=20", "-max_len=200000", *sys.argv[2:]], run, custom_mutator=mutate
    )
    atheris.Fuzz()


if __name__ == "__main__":
    main()
