"""What the columns of a control table can mean, and what a heading says or hints about that."""

from stellwerk.formats.tables.column_choices import IGNORE
from stellwerk.formats.tables.control.vocabulary import POINTS, ROUTE, SECTION, SIGNAL
from stellwerk.formats.tables.headers import Cues, Headings

# Each meaning, by the name that the output and `--column` use.
MEANINGS = {
    "route": "name",
    "entry": "entry",
    "exit": "exit",
    "entry and exit": "ends",
    "class": "move_class",
    "points": "points",
    "points normal": "normal",
    "points reversed": "reversed",
    "track clear": "sections",
    "track occupied": "occupied",
    "overlap": "overlap",
    "overlap points": "overlap_points",
    "overlap normal": "overlap_points normal",
    "overlap reversed": "overlap_points reversed",
    "swinging points": "swinging",
    "flank": "flank_points",
    "flank normal": "flank_points normal",
    "flank reversed": "flank_points reversed",
    "flank signals": "flank_signals",
    "flank waivers": "waivers",
    "approach": "approach",
    "approach timer": "approach timer",
    "overlap timer": "overlap timer",
    "route speed": "speed",
    "release after": "release_points",
    "conflicts": "conflicts",
    "conflicting signals": "conflicting_signals",
    "compatible routes": "compatible",
    "sequential locks": "sequential",
    "remarks": "remarks",
}
NAME_OF = {meaning: name for name, meaning in MEANINGS.items()}

# The kinds of name that a list may hold. A name that does not exist is taken for the first kind.
KINDS_IN: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("points", "normal", "reversed", "swinging", "overlap_points"), (POINTS,)),
    **{f"{zone}_points {lie}": (POINTS,) for zone in ("overlap", "flank") for lie in ("normal", "reversed")},
    **dict.fromkeys(("sections", "occupied", "approach", "release_points"), (SECTION,)),
    "overlap": (SECTION, POINTS),
    "flank_points": (POINTS, SIGNAL),
    "flank_signals": (SIGNAL,),
    "conflicts": (ROUTE, SIGNAL),
    "compatible": (ROUTE, SIGNAL),
    "conflicting_signals": (SIGNAL, ROUTE),
}

_HEADINGS = {
    "name": "route, routes, route name, route no, route number, route id, name, id, fahrstrasse, fahrstrassen, "
    "zugstrasse, itineraire, itineraires",
    "entry": "entry, entry signal, entrance, entrance signal, from, from signal, start, start signal, source, signal, "
    "route from, signal from, signals from, signal entry, signals entry, von, fahrstrasse von, origine, de",
    "exit": "exit, exit signal, to, to signal, end, end signal, destination, route to, signal to, signals to, "
    "signal exit, signals exit, nach, fahrstrasse nach, ziel, zielsignal, vers",
    "normal": "points normal, normal, points n, normal points, switches normal, points set normal, "
    "points locked normal, weichen plus, weichen grundstellung, weichen in grundstellung, aiguilles normales",
    "reversed": "points reversed, points reverse, reversed, reverse, points r, reverse points, reversed points, "
    "switches reverse, switches reversed, points set reverse, points locked reverse, points locked reversed, "
    "weichen minus, weichen umgelegt, aiguilles renversees",
    "points": "points, other points, switches, point positions, weichen, aiguilles",
    "sections": "track clear, tracks clear, clear, sections, sections clear, track sections, track circuits, tracks, "
    "track circuits clear, track sections clear, gleis frei, gleisfreimeldung, abschnitte, freimeldeabschnitte, "
    "zones, zones libres",
    "overlap": "overlap, overlaps, overlap clear, overlap sections, overlap track, overlap tracks, "
    "overlap track clear, durchrutschweg, d weg, glissement",
    "overlap_points": "overlap points, durchrutschweg weichen, d weg weichen",
    "overlap_points normal": "overlap normal, overlap points normal",
    "overlap_points reversed": "overlap reversed, overlap reverse, overlap points reversed, overlap points reverse",
    "flank_points": "flank, flank points, flank protection, flankenschutz, schutzweichen, "
    "flankenschutz weichen, protection",
    "flank_points normal": "flank normal, flank points normal",
    "flank_points reversed": "flank reversed, flank reverse, flank points reversed, flank points reverse",
    "flank_signals": "flank signals, signals at danger, schutzsignale, flankenschutz signale",
    "approach": "approach, approach locking, approach sections, annaherung, approche",
    "release_points": "release after, release, release points, auflosung",
    "conflicts": "conflicts, conflict, conflicting routes, conflicts with, opposing routes, routes locked, excludes, "
    "ausschlusse, feindliche fahrstrassen, incompatibles, itineraires incompatibles",
    "move_class": "class",
    "occupied": "track occupied",
    "swinging": "swinging points",
    "waivers": "flank waivers",
    "sequential": "sequential locks",
    "remarks": "remarks, remark, notes, note, comment, comments, description, no, nr, lfd nr, bemerkung, bemerkungen, "
    "observations, remarques",
}

CONTROL_TABLE = Headings(_HEADINGS, lambda columns: "entry" in columns and "exit" in columns)

CUES = Cues(
    {
        "route": r"routes?\b|rte|fahrstr|fahrweg|zugstr|itin|movement",
        "name": r"name|nom\b|id\b|no\b|nr\b|num|ref|bezeichn|design",
        "entry": r"entry|entra|entree|from\b|start|source|src|origin|begin|von\b|depart",
        "exit": r"exit|to\b|end\b|dest|dst|target|next|ahead|advance|nach\b|ziel|vers\b|arriv|sortie|aboutiss",
        "signal": r"sig|\w+signal|marker",
        "points": r"point|pts?\b|switch|turnout|\w*weiche|aig|derail|trap",
        "track": r"track|tcs?\b|t\.c|sect|circuit|block|path|segment|axle|tvd|\w*gleis|\w*abschnitt|zone|cdv|voie",
        "clear": r"clear|free\b|unocc|vacan|foul|\w*frei(?!g)|libre",
        "occupied": r"occ|besetzt|belegt",
        "normal": r"n\b|nor\b|norm|plus|closed|straight|direct(?!ion)|grundst|gerade|\+\W*$",
        "reversed": r"r\b(?!/)|rev\b|revers|minus|thrown|diverg|umgel|abzw|renvers|devie|-\W*$",
        "hand": r"left|right|links|rechts|gauche|droite",
        "overlap": r"overlap|o/l|ol\b|overrun|durchrutsch|d.?weg|glissem",
        "with the route": r"route ?(&|and|\+|,) ?(overlap|isol|flank)|incl",
        "flank": r"flank|isolat|protect|\w*schutz",
        "danger": r"danger|stop|red\b|on\b|halt|ferme",
        "conflict": (
            r"conflict|confl|oppos|exclu|incompat|hostil|prevent|inhibit|feind|\w*ausschl|ausgeschl|gegen|"
            r"interdi"
        ),
        "compatible": r"compatib|non.?confl|parallel|simultan|permitted|allowed|vertragl",
        "lock": r"(inter)?lock|held|hold|verschl|enclench",
        "detect": r"detect|proved|uberwach|controle\b",
        "approach": r"approach|app\b|annaher|approche",
        "release": r"releas|back\b|back.?lock|r/by|auflos|liber|destruct",
        "swing": r"swing",
        "class": r"class|type|kind|art\b|categor|nature",
        "not": r"not\b|non\b|cannot|never|nicht|pas\b",
        "waiver": r"waive",
        "remark": r"remark|notes?\b|comment|descr|bemerk|observ|remarq",
        "other": r"aspect|indicat|time|delay|speed|length|dist|crank|crossing|gate|km\b|lamp|aws|tpws|replac|berth|"
        r"button|begriff|geschw|lange|vitesse",
    }
)


_OPPOSITES = {"occupied": "clear", "clear": "occupied", "compatible": "conflict"}


def implied_lie(meaning: str) -> int | None:
    """0 for a column of points that lie normal, and 1 for points that lie reversed."""
    return {"normal": 0, "reversed": 1}.get(meaning.rpartition(" ")[2])


def hinted_meanings(cues: set[str]) -> tuple[str, ...]:
    """What a heading with these cues may mean, the likeliest first. What the column holds then decides."""
    lie = "" if ("normal" in cues) == ("reversed" in cues) else "normal" if "normal" in cues else "reversed"
    if "with the route" in cues:
        cues = cues - {"overlap", "flank"}
    if "not" in cues and "conflict" not in cues:
        cues = {_OPPOSITES.get(cue, cue) for cue in cues}
    for needed, barred, meanings in (
        ("waiver", "", ("waivers",)),
        ("remark", "conflict clear normal reversed", ("remarks",)),
        ("other", "conflict clear", (IGNORE,)),
        ("release", "conflict", (IGNORE,)),
        ("approach", "", ("approach",)),
        ("compatible", "", ("compatible",)),
        ("conflict signal", "route", ("conflicting_signals",)),
        ("conflict", "track points", ("conflicts",)),
        ("swing", "track", ("swinging", "overlap")),
        ("overlap points", "track normal reversed", ("overlap_points", "overlap")),
        ("overlap", "", (f"overlap_points {lie}", "conflicts") if lie else ("overlap", "conflicts")),
        ("flank track", "", (IGNORE,)),
        ("flank", "", (f"flank_points {lie}", "flank_signals") if lie else ("flank_points", "conflicts")),
        ("occupied clear", "", (IGNORE,)),
        ("occupied", "", ("occupied",)),
        ("class", "", ("move_class",)),
        ("signal danger", "entry exit", ("flank_signals",)),
    ):
        if cues.issuperset(needed.split()) and cues.isdisjoint(barred.split()):
            return meanings
    holding = bool(lie) or "lock" in cues
    by_subject = {
        "ends": {"entry", "exit"} <= cues,
        lie: bool(lie) and ("points" in cues or cues.isdisjoint(("route", "signal"))),
        "conflicting_signals": holding and "signal" in cues and "route" not in cues,
        "points": "points" in cues,
        "sections": "clear" in cues,
        "entry": "entry" in cues,
        "exit": "exit" in cues and not lie,
        "conflicts": holding and cues.isdisjoint(("points", "track", "clear")),
    }
    found = [meaning for meaning, is_hinted in by_subject.items() if is_hinted]
    return tuple(dict.fromkeys([*found, *[lie] * bool(lie), *["sections"] * ("track" in cues)]))
