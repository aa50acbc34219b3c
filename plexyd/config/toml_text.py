"""Reads TOML as editors save it: any Unicode encoding, any line ends, True for true."""

import codecs
import re
import tomllib
from typing import Any

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def parse_toml(data: bytes) -> dict[str, Any]:
    """Raises ValueError with the line and the cause."""
    lines = re.split(r"\r\n|\r|\n", _decode(data))
    while True:
        try:
            return tomllib.loads("\n".join(lines) + "\n")
        except RecursionError:
            raise ValueError("the values are nested too deeply") from None
        except tomllib.TOMLDecodeError as error:
            # Before Python 3.14 the place is only in the text.
            found = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", str(error), re.DOTALL)
            if not found:
                raise ValueError(f"{error}; is a quote or a bracket still open?") from None
            row, column = int(found[2]) - 1, int(found[3]) - 1
            repaired = _lower_boolean(lines[row], column)
            if repaired == lines[row]:
                cause = _explain(found[1], lines[row], column)
                raise ValueError(f"line {row + 1}: {lines[row].strip()!r:.120}: {cause}") from None
            lines[row] = repaired


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        # TOML starts with an ASCII character and holds no NUL, so a NUL there means UTF-16.
        encoding = {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0, 0, 2), "utf-8")
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(f"line {line}: not {encoding.upper()}; save the file as UTF-8") from None


def _lower_boolean(line: str, column: int) -> str:
    return line[:column] + re.sub(r"(?i)^(true|false)\b", lambda m: m[0].lower(), line[column:])


def _explain(cause: str, line: str, column: int) -> str:
    stumbled_on = line[column : column + 1]
    if stumbled_on and stumbled_on in "“”‘’„":
        return "use plain quotes"
    if stumbled_on.isspace() and not stumbled_on.isascii():
        return f"column {column + 1} holds U+{ord(stumbled_on):04X}; use a plain space"
    if stumbled_on == "+" and "=" not in line[:column]:
        return "put the key combination in quotes"
    if cause.startswith("Cannot overwrite"):
        return "this key is set twice"
    if re.search(r"=\s*-?\d+,\d", line):
        return "write a decimal point, or put a position in quotes"
    if cause.startswith(("Invalid value", "Expected newline")) and "=" in line[:column]:
        return "not a TOML value; text needs quotes"
    return cause[0].lower() + cause[1:]
