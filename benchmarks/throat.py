"""A dense terminus throat, as the text of a station file."""


def throat(lines: int, platforms: int) -> str:
    """Every line reaches every platform, both ways, and all those routes cross the one section of the neck."""
    text = ["track Neck"]
    for side, count in (("L", lines), ("P", platforms)):
        for n in range(1, count + 1):
            points = f"{side}p{min(n, count - 1)}"
            text += [f"track {side}{n}", f"signal {side}s{n}: {side}{n} to {points}"]
            text.append(f"{'open end' if side == 'L' else 'buffer stop'} {side}e{n}: {side}{n}")
        for n in range(1, count):
            toe, onward = (
                f"{side}p{n - 1}" if n > 1 else "Neck",
                f"{side}p{n + 1}" if n < count - 1 else f"{side}{count}",
            )
            text.append(f"points {side}p{n}: toe {toe}, normal {onward}, reverse {side}{n}")
    return "\n".join(text) + "\n"
