"""The formats that hold a whole station in one text file. A new one is a folder and a line here.

A reader or writer is named as "module:function", and is imported only when a file needs it.
"""

from dataclasses import dataclass
from pkgutil import resolve_name

from stellwerk.formats.common.writing import Converted, RouteGenerator
from stellwerk.model.station import Station


@dataclass(frozen=True, slots=True)
class Format:
    """A file is in this format if its text matches `begins`, if it is a JSON object that has `json_key`, or if it is
    XML whose root element is one of `xml_roots`, in any namespace and any case. A zip archive that holds a file named
    `archive_member` is read as that file.

    The `reader` takes the text and the file's name, or the parsed JSON. The `writer` takes a station and a
    `RouteGenerator`, and gives a `Converted`.
    """

    name: str
    reader: str
    begins: str = ""
    json_key: str = ""
    writer: str = ""
    suffixes: tuple[str, ...] = ()
    xml_roots: tuple[str, ...] = ()
    archive_member: str = ""
    code_page: str = ""
    """That of a file with one of the `suffixes`, if it is not Unicode."""

    def read(self, *source: object) -> Station:
        station: Station = resolve_name(f"stellwerk.formats.{self.name}.{self.reader}")(*source)
        return station

    def write(self, station: Station, generate: RouteGenerator) -> Converted:
        written: Converted = resolve_name(f"stellwerk.formats.{self.name}.{self.writer}")(station, generate)
        return written


STW = Format("stw", "reader:read_stw", writer="writer:write_stw", suffixes=(".stw",))
"""Any text that is in no other format is read as this one."""

_NXSYS = r"(?is)(?:\s|;[^\n]*+|#\|.*?\|#)*+\(\s*(?:route|layout|include|relay|timer|defrmacro|comment|forms)\s"

FORMATS = (
    STW,
    Format("railjson", "reader:read_railjson", "", "track_sections", "writer:write_railjson", (".json", ".railjson")),
    Format(
        "railml",
        "reader:read_railml",
        xml_roots=("railML", "infrastructure"),
        writer="writer:write_railml",
        suffixes=(".xml", ".railml"),
    ),
    Format(
        "planpro",
        "reader:read_planpro",
        xml_roots=("PlanPro_Schnittstelle",),
        archive_member="content.xml",
        suffixes=(".planpro", ".ppxml"),
    ),
    Format("nxsys", "reader:read_nxsys", _NXSYS, suffixes=(".trk",), code_page="latin-1"),
    Format("swtbahn", "reader:read_swtbahn", r"(?:\s|#.*+)*+module\s+\w"),
    Format(
        "ts2", "reader:read_ts2", json_key="trackItems", archive_member="simulation.json", suffixes=(".json", ".ts2")
    ),
)
