"""Rolling stock: a train's formation and its vehicles, with the resistances that TrainRuns.jl gives them."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from stellwerk.formats.common.json_records import Record, by_id
from stellwerk.formats.common.name_errors import unknown
from stellwerk.formats.railtoolkit.efforts import effort_table, summed
from stellwerk.formats.railtoolkit.fields import chosen, document_of, figure, listed, name_of, needed, number, place_of
from stellwerk.model.diagnostics import Finding, InputError, input_error
from stellwerk.model.motion.trains import KMH, Brakes, Resistance, Traction, Train, Vehicles, combined, in_head_wind
from stellwerk.model.wording import listing

_ENGINES = ("traction unit", "multiple unit")
_KINDS = (*_ENGINES, "passenger", "freight", "non revenue")
_HEAD_WIND = 15
_USUAL_ROTATION = {True: 1.09, False: 1.06}
_USUAL_BRAKING = {"passenger": 0.375, "freight": 0.225}


class _Member(NamedTuple):
    """That many like vehicles of a formation."""

    record: Record
    kind: str
    number: int
    empty: float
    loaded: float

    @property
    def is_engine(self) -> bool:
        return self.kind in _ENGINES


def read_train(text: str, file: str, ids: Collection[str], notes: list[Finding]) -> tuple[str, Train]:
    """Gives the train's id too. Whatever is assumed for a figure that the file lacks is added to the `notes`."""
    document = document_of(text, file, "trains:", notes)
    vehicles = by_id(listed(document, "vehicles"), "vehicle")
    alone = [Record(each.fields | {"formation": [key]}, each.location) for key, each in vehicles.items()]
    if not (trains := listed(document, "trains") or alone[: len(alone) == 1]):
        raise input_error(
            "empty", "the file has no train", "list one under trains:, with its formation", document.location
        )
    train = chosen(trains, ids, "train", notes)
    formation = train.items("formation") or train.items("vehicles")
    simple = train.fields.get("simplified_characteristics")
    if isinstance(simple, Record) and (not formation or document.fields.get("model_fidelity") == "simplified"):
        return train.text("id", name_of(train)), _simplified(train, simple)
    if not formation:
        raise input_error(
            "missing-figure", "the train has no formation", "list the ids of its vehicles", train.location
        )
    for key in (key for key in formation if not isinstance(key, str) or key not in vehicles):
        name = key if isinstance(key, str) else "?"
        raise InputError([unknown("vehicle", name, vehicles, place_of(key, train.location))])
    counts = Counter(zip(formation, _loading(train, len(formation)), strict=True))
    members = [_member(vehicles[key], count, share) for (key, share), count in counts.items()]
    return train.text("id", name_of(train)), _Formation(train, members, notes).train()


def _simplified(train: Record, figures: Record) -> Train:
    return Train(
        name_of(train),
        needed(figures, "length", 0.1, 1e5),
        needed(figures, "speed_limit", 0.1, 1000) * KMH,
        Brakes(_deceleration(figures, "deceleration"), "uniform"),
        needed(figures, "acceleration", 0.001, 10),
        location=train.location,
    )


def _deceleration(record: Record, key: str) -> float:
    """The schema writes it below zero. The other sign can mean nothing else."""
    if (rate := abs(needed(record, key, -10, 10))) < 0.001:
        at = place_of(record.fields[key], record.location)
        raise input_error("bad-quantity", f"a train with this {key} never stops", "give one such as -0.5", at)
    return rate


def _loading(train: Record, vehicles: int) -> list[float]:
    given = train.fields.get("loading_factor") or "1"
    shares = [
        number(x, "loading_factor", train.location, 0, 1) for x in (given if isinstance(given, list) else [given])
    ]
    if len(shares) not in (1, vehicles):
        cause = f"there are {len(shares)} loading factors for {vehicles} vehicles"
        raise input_error("bad-field", cause, "give one for each", place_of(given, train.location))
    return shares * (vehicles // len(shares))


def _member(record: Record, count: int, share: float) -> _Member:
    written = record.fields.get("vehicle_type")
    if (kind := str(written).lower().replace("_", " ").replace("-", " ")) not in _KINDS:
        cause = f"the vehicle_type of {record.text('id')} is {'not known' if written else 'missing'}"
        raise input_error("bad-field", cause, f"write {listing(_KINDS[:4], 'or')}", place_of(written, record.location))
    empty = needed(record, "mass", 0.001, 1e5)
    return _Member(record, kind, count, empty, empty + share * (figure(record, "load_limit", 0, 1e5) or 0))


class _Formation:
    def __init__(self, train: Record, members: list[_Member], notes: list[Finding]) -> None:
        self._train, self._members, self._notes = train, members, notes

    def train(self) -> Train:
        members = self._members
        engines, hauled = ([member for member in members if member.is_engine == side] for side in (True, False))
        if not engines:
            remedy = "add a traction unit or a multiple unit to its formation"
            raise input_error("missing-figure", "the train has no engine", remedy, self._train.location)
        limits = [figure(member.record, "speed_limit", 0.1, 1000) for member in members]
        turning = sum(member.number * member.empty * self._rotation(member) for member in members)
        return Train(
            name_of(self._train),
            sum(member.number * needed(member.record, "length", 0.1, 1e5) for member in members),
            min((limit * KMH for limit in limits if limit), default=None),
            Brakes(self._braking(), "uniform"),
            traction=Traction(summed([(each.number, effort_table(each.record, self._notes)) for each in engines])),
            engine=combined(list(map(self._vehicles, engines))),
            load=combined(list(map(self._vehicles, hauled))) if hauled else None,
            rotating_mass=turning / sum(member.number * member.empty for member in members),
            location=self._train.location,
        )

    def _assume(self, record: Record, message: str) -> None:
        note = Finding("figure-assumed", "note", (record.text("id", ""),), message, record.location)
        self._notes += [note] * (note not in self._notes)

    def _figure(self, member: _Member, key: str, usual: float, least: float, most: float) -> float:
        """Version 2024.07 keeps the figures of resistance together."""
        for record in (member.record, member.record.record("resistance")):
            if (value := figure(record, key, least, most)) is not None:
                return value
        self._assume(member.record, f"vehicle {member.record.text('id')} has no {key}, so {usual:g} was taken")
        return usual

    def _rotation(self, member: _Member) -> float:
        return self._figure(member, "rotation_mass", _USUAL_ROTATION[member.is_engine], 1, 3)

    def _vehicles(self, member: _Member) -> Vehicles:
        def coefficient(key: str) -> float:
            return self._figure(member, f"{key}_resistance", 0, 0, 1000)

        if member.record.record("resistance").fields.get("model_fidelity") == "table":
            message = f"the resistance table of {member.record.text('id')} is not read; its coefficients were taken"
            self._assume(member.record, message)
        base, air = coefficient("base"), coefficient("air") / 100**2
        if member.is_engine:
            driven = self._figure(member, "mass_traction", member.empty, 0, member.loaded)
            carried = max(member.empty - driven, 0)
            weight = base * driven + (coefficient("rolling") * carried if carried else 0)
            resistance = in_head_wind(weight / member.loaded, air * member.empty / member.loaded, _HEAD_WIND)
        elif member.kind == "passenger":
            resistance = in_head_wind(base, air, _HEAD_WIND)
            resistance = resistance._replace(linear=resistance.linear + coefficient("rolling") / 100)
        else:
            resistance = Resistance(base, 0, air)
        return Vehicles(member.number * member.loaded, resistance)

    def _braking(self) -> float:
        places = [(m.record, "a_braking") for m in self._members]
        places += [(m.record.record("brakes"), "deceleration") for m in self._members]
        if rates := [_deceleration(record, key) for record, key in places if record.fields.get(key) is not None]:
            return min(rates)
        kind = "passenger" if any(m.kind in ("passenger", "multiple unit") for m in self._members) else "freight"
        message = f"no vehicle gives a rate of braking, so {_USUAL_BRAKING[kind]} m/s² was taken, as for a {kind} train"
        self._assume(self._train, message)
        return _USUAL_BRAKING[kind]
