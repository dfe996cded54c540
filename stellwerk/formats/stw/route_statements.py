"""The statements that give the rows of a control table."""

from collections.abc import Iterable
from dataclasses import replace

from lark import Token, Tree

from stellwerk.formats.stw.measures import measure
from stellwerk.formats.stw.syntax import Statement, parts, text_of
from stellwerk.model.diagnostics import input_error
from stellwerk.model.route_rows import CALL_ON, Route, Setting, Waiver


class RouteStatements:
    def __init__(self) -> None:
        self._rows: list[Route] = []

    def read_row(self, statement: Statement) -> None:
        name, entry, exit_, *clauses = parts(statement.tree)
        columns: dict[str, tuple[str, ...]] = {}
        figures: dict[str, float] = {}
        cells = {"entry": statement.at(entry), "exit": statement.at(exit_)}
        for clause in clauses:
            column = clause.data.removeprefix("row_")
            if column == "waiver":
                cells.setdefault("waivers", statement.at(clause))
                continue
            if column == "figure":
                word, value = parts(clause)
                column = " ".join(word.lower().split())
                figures[column] = measure(
                    statement, value, "speed" if column == "speed" else "time", zero=column != "speed"
                )
            if column in columns:
                cause = "the row has this clause twice"
                raise input_error("syntax", cause, "make one list of the two", statement.at(clause), cells[column])
            columns[column], cells[column] = tuple(map(text_of, parts(clause))), statement.at(clause)

        def settings(column: str) -> tuple[Setting, ...]:
            words = columns.get(column, ())
            return tuple(zip(words[::2], words[1::2], strict=True))

        self._rows.append(
            Route(
                text_of(name),
                text_of(entry),
                text_of(exit_),
                points=settings("points"),
                sections=columns.get("sections", ()),
                overlap=columns.get("overlap", ()),
                overlap_points=settings("overlap_points"),
                flank_points=settings("flank_points"),
                flank_signals=columns.get("flank_signals", ()),
                conflicts=columns.get("conflicts"),
                approach=columns.get("approach"),
                release_points=columns.get("release_points"),
                location=statement.at(),
                cells=cells,
                move_class=move_class_in(clauses),
                occupied=columns.get("occupied", ()),
                swinging=columns.get("swinging", ()),
                waivers=waivers_in(statement, clauses),
                figures=figures,
            )
        )

    def routes(self) -> tuple[Route, ...]:
        """Once any row lists conflicts, a row that lists none has none."""
        if all(row.conflicts is None for row in self._rows):
            return tuple(self._rows)
        return tuple(replace(row, conflicts=row.conflicts or ()) for row in self._rows)


def move_class_in(clauses: Iterable[Tree[Token]]) -> str:
    word = next((parts(clause)[0].lower() for clause in clauses if clause.data == "move_class"), "")
    return CALL_ON if word.startswith("call") else word


def waivers_in(statement: Statement, clauses: Iterable[Tree[Token]]) -> tuple[Waiver, ...]:
    waivers = []
    for clause in (clause for clause in clauses if clause.data == "waiver"):
        waivers.append(waiver := Waiver(*map(text_of, parts(clause))))
        if not waiver.reason.strip():
            remedy = "say why the route can do without this protection"
            raise input_error("syntax", "the waiver gives no reason", remedy, statement.at(clause))
    return tuple(waivers)
