"""A file that another file names. It must lie in the folder of the station's own file, or below it."""

from pathlib import Path, PureWindowsPath

from stellwerk.formats.common.input_files import decode, read_bytes, stated_encoding
from stellwerk.model.diagnostics import Location, input_error


def included_path(name: str, at: Location, root: str) -> Path:
    """The name counts from the folder of the file that gives it. It may be written as on Windows, in any case."""
    if not Path(root).is_file():
        cause = f"the station was not read from a file, so {name} cannot be found beside it"
        raise input_error("include", cause, "save the station, and load its file", at)
    written, path = PureWindowsPath(name), Path(at.file).parent
    outside = input_error(
        "include", f"{name} lies outside the folder of {Path(root).name}", "move it into that folder", at
    )
    if written.anchor:
        raise outside
    try:
        for part in written.parts:
            if not path.resolve().is_relative_to(Path(root).parent.resolve()):
                raise outside
            path = path / part if (path / part).exists() else _in_any_case(path, part)
        if not path.resolve().is_relative_to(Path(root).parent.resolve()):
            raise outside
        if path.is_file():
            return path
    except (OSError, ValueError, RuntimeError):
        pass
    raise input_error("include", f"there is no file {name}", "check the name, which counts from this file's folder", at)


def _in_any_case(folder: Path, name: str) -> Path:
    return next((path for path in sorted(folder.iterdir()) if path.name.lower() == name.lower()), folder / name)


def included_text(path: Path, code_page: str = "") -> str:
    data = read_bytes(path)
    return decode(data, str(path), stated_encoding(data) or code_page)
