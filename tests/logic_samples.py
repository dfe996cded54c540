"""Small relay logic for the tests: a junction in our own language, and a siding in that of NXSYS."""

import stellwerk

from helpers import STATIONS

JUNCTION_TRACK = """
track West, North, South
points 1: toe West, normal North, reverse South
open end west: West
buffer stop north: North
buffer stop south: South
signal A: West to 1
signal B: North to 1
wire every section: clear *T
wire points 1: call normal NW, call reverse RW, detect normal NK, detect reverse RK, free L, keys N R
wire every signal: clear *H
buttons N or R, AP, BP, X
"""
JUNCTION_CIRCUITS = {
    "L": "1T * AAS * BAS",
    "NW": "N * L + NW * !RW",
    "RW": "R * L + RW * !NW",
    "ARR": "(ARR + AP * !BP * BAS * !N * !R) * !X * 1T",
    "AAS": "(AAS + WestT + !1T) * !ARR * !AH",
    "AH": "ARR * !AAS * !L * 1T * BAS * (NK * NorthT + RK * SouthT)",
    "BRR": "(BRR + BP * !AP * AAS * !N * !R) * !X * 1T",
    "BAS": "(BAS + NorthT + !1T) * !BRR * !BH",
    "BH": "BRR * !BAS * !L * 1T * AAS * NK * WestT",
}


def junction_text(more="", **circuits):
    equations = (f"{name} = {circuit}\n" for name, circuit in (JUNCTION_CIRCUITS | circuits).items() if circuit)
    return JUNCTION_TRACK + "".join(equations) + more


def junction(more="", **circuits):
    return stellwerk.loads(junction_text(more, **circuits), "junction.stw")


def loop_text(*edits, more=""):
    """The shipped loop as one file, with each (old, new) edit made."""
    track, circuits = ((STATIONS / f"relay-loop.{suffix}").read_text() for suffix in ("stw", "logic"))
    text = track.replace('logic "relay-loop.logic"', circuits)
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return text + more


def loop(*edits, more=""):
    return stellwerk.loads(loop_text(*edits, more=more), "loop.stw")


SIDING_LAYOUT = """
(LAYOUT
  (PATH (IJ 100 0 100) (TC 100) (IJ 101 100) (TC 101) (SWITCH STEM 3 0 200) (IJ 102 300) (TC 102) (IJ 103 400))
  (PATH (SWITCH REVERSE 3 0) (TC 101) (IJ 202 300 160) (TC 202) (IJ 203 400))
  (SIGNAL 101 2 R (GYR GYR Y) NOSTOP)
  (SIGNAL 202 4 L (YR) NOSTOP))
"""
SIDING_MACROS = """
(DEFRMACRO SWIF 3 (OR (AND 1NWP (ARG 2)) (AND 1RWP (ARG 3))))
(DEFRMACRO APPROACH 3
  (FORMS (RELAY 1AS (OR 1AS 2T !3T 1U) !1PBS !1H)
         (TIMER 1U 30 !1AS !1PBS !1H)))
"""
SIDING = """
(ROUTE "A siding" #\\A 100 NORTH)
(INCLUDE "layout.trk")
(INCLUDE "macros.trk")
; The home signal
(RELAY 2PBS (OR 2PBS (AND 2PB !4PB 4AS (LABEL KEYS !3NL !3RL))) 101T)
(APPROACH 2 100 101)
(RELAY 2H 2PBS !2AS !3LS 101T 4AS (SWIF 3 102T 202T))
#| The dwarf signal
   may lead into occupied track. |#
(relay 4pbs (or 4pbs (and 4pb !2pb 2as keys)) 101t)
(APPROACH 4 202 101)
(RELAY 4H 4PBS !4AS !3LS 2AS 3RWP)
(RELAY 3LS 101T 2AS 4AS)
(RELAY 3NWZ (OR (AND 3NL 3LS) (AND 3NWZ !3RWZ)))
(RELAY 3RWZ (OR (AND 3RL 3LS) (AND 3RWZ !3NWZ)))
"""


def siding(folder, *edits, more=""):
    """Writes the three files, with each (old, new) edit made in the one that has it, and gives the root."""
    files = {"siding.trk": SIDING + more, "layout.trk": SIDING_LAYOUT, "macros.trk": SIDING_MACROS}
    for old, new in edits:
        (name,) = [name for name, text in files.items() if old in text]
        files[name] = files[name].replace(old, new)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="latin-1")
    return folder / "siding.trk"


def siding_as_one_file():
    includes = '(INCLUDE "layout.trk")\n(INCLUDE "macros.trk")'
    return SIDING.replace(includes, SIDING_LAYOUT + SIDING_MACROS)
