"""The statement that describes a train."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from math import inf

from lark import Token, Tree

from stellwerk.formats.common.name_errors import declared_twice
from stellwerk.formats.stw.measures import kind_of, measure
from stellwerk.formats.stw.syntax import Statement, parts, statements, text_of
from stellwerk.model.diagnostics import Diagnostic, InputError, gathered, input_error
from stellwerk.model.motion.trains import (
    BOILER_FORMULAS,
    RESISTANCE_FORMULAS,
    Brakes,
    Resistance,
    Traction,
    Train,
    Vehicles,
)
from stellwerk.model.wording import listing


def read_trains(text: str, file: str) -> tuple[Train, ...]:
    """The trains of a station file, or of a file that has nothing else."""
    errors: list[Diagnostic] = []
    trains: dict[str, Train] = {}
    for statement in (each for each in statements(text, file, errors) if each.tree.data == "train"):
        with gathered(errors):
            add_train(trains, statement)
    if errors:
        raise InputError(errors)
    return tuple(trains.values())


def add_train(trains: dict[str, Train], statement: Statement) -> None:
    name, *clauses = parts(statement.tree)
    train = train_of(statement, text_of(name), clauses)
    if (first := trains.setdefault(train.name, train)) is not train:
        raise InputError([declared_twice(train.title, train.location, first.location)])


def by_keyword(statement: Statement, clauses: Iterable[Tree[Token]]) -> dict[str, list[Token]]:
    """Each clause is known by its first word, and has the values that follow."""
    found: dict[str, list[Token]] = {}
    for clause in clauses:
        word, *values = parts(clause)
        if found.setdefault(word.lower(), values) is not values:
            raise input_error("syntax", f"'{word}' is given twice", "leave one out", statement.at(word))
    return found


def train_of(statement: Statement, name: str, clauses: Iterable[Tree[Token]]) -> Train:
    given = by_keyword(statement, clauses)

    def figure(word: str, kind: str) -> float | None:
        return measure(statement, given[word][-1], kind) if word in given else None

    train = Train(
        name,
        figure("length", "length"),
        figure("fastest", "speed"),
        _brakes(statement, *given["braking"]) if "braking" in given else None,
        figure("acceleration", "acceleration"),
        _traction(statement, given),
        _vehicles(statement, *given["mass"]) if "mass" in given else None,
        _vehicles(statement, *given["load"]) if "load" in given else None,
        location=statement.at(),
    )
    if "rotating" in given:
        train = replace(train, rotating_mass=rotating_mass(statement, given["rotating"][-1]))
    if train.traction and train.acceleration:
        cause, remedy = f"{train.title} has both an acceleration and an effort", "leave one out"
        raise input_error("bad-train", cause, remedy, statement.at(given["acceleration"][0]))
    if (train.traction or train.load) and not train.engine:
        remedy = "give that of its engine, or of the whole train, as in: mass 85 t resistance frank-engine"
        raise input_error("missing-figure", f"{train.title} has no mass", remedy, train.location)
    return train


def rotating_mass(statement: Statement, token: Token) -> float:
    return 1 + measure(statement, token, "share", zero=True) / 1000


def _brakes(statement: Statement, rate: Token, uniform: Token | None = None) -> Brakes:
    kind = kind_of(statement, rate, "acceleration", *["share"] * (not uniform))
    return Brakes(measure(statement, rate, kind), "force" if kind == "share" else "uniform" if uniform else "level")


def _vehicles(statement: Statement, mass: Token, *resistance: Token) -> Vehicles:
    tonnes, terms = measure(statement, mass, "mass"), resistance[1:]
    if not terms:
        remedy = f"add one, as in: {mass} resistance strahl. The formulas are {listing(RESISTANCE_FORMULAS)}"
        raise input_error("missing-figure", f"the {mass} have no resistance", remedy, statement.at(mass))
    if len(terms) == 1:
        return Vehicles(tonnes, RESISTANCE_FORMULAS[_formula(statement, terms[0], RESISTANCE_FORMULAS)])
    if max(map(float, terms)) > 1000:
        cause, remedy = "this is no possible resistance", "give a, b and c of a + b·V + c·V², in ‰ at V km/h"
        raise input_error("bad-quantity", cause, remedy, statement.at(terms[0]))
    return Vehicles(tonnes, Resistance(*map(float, terms)))


def _formula(statement: Statement, token: Token, known: Iterable[str]) -> str:
    if (name := token.lower().replace("ä", "ae")) not in known:
        cause = f"there is no formula called {token}"
        raise input_error("unknown-name", cause, f"write {listing(known, 'or')}", statement.at(token))
    return name


def _traction(statement: Statement, given: dict[str, list[Token]]) -> Traction | None:
    efforts, boiler = [token for token in given.get("effort", ()) if token.type == "MEASURE"], given.get("boiler")
    table = tuple(
        (measure(statement, speed, "speed", zero=True), measure(statement, force, "force", zero=True))
        for force, speed in zip(efforts[::2], efforts[1::2], strict=False)
    )
    for token, (before, after) in zip(efforts[3::2], pairwise(table), strict=True):
        if after[0] <= before[0]:
            cause = "the speeds of the effort do not rise"
            raise input_error("bad-train", cause, "list them from the lowest up", statement.at(token))
    traction = Traction(
        table,
        measure(statement, efforts[0], "force") if len(efforts) == 1 else inf,
        measure(statement, given["power"][0], "power") if "power" in given else inf,
        measure(statement, boiler[0], "area") if boiler else 0.0,
        _formula(statement, boiler[1], BOILER_FORMULAS) if boiler else "",
    )
    return None if traction == Traction() else traction
