"""A workbook's cells that are more than a number or a text, and the text that each one shows.

Where that text would lose digits, or the format is an unusual one, the value is written in full.
"""

import datetime
import re
from dataclasses import dataclass

_LITERAL = r'"[^"]*"|\\.'
"""The parts of a format's code that stand for themselves."""
_LAYOUT = r"[_*].|\[[^\]]*\]"
"""Padding, colours and conditions, which add no text."""
_LITERAL_OR_LAYOUT = f"{_LITERAL}|{_LAYOUT}"
_CURRENCY = r"\[\$([^\]-]*)[^\]]*\]"
_LOCAL_DATES = ("mm-dd-yy", "m/d/yy", "m/d/yy h:mm")
"""The built-in codes for a date as the reader's own country writes it."""
_DATE_PARTS = {
    "yyyy": "{0:%Y}",
    "yy": "{0:%y}",
    "mmmm": "{0:%B}",
    "mmm": "{0:%b}",
    "mm": "{0:%m}",
    "m": "{0.month}",
    "dddd": "{0:%A}",
    "ddd": "{0:%a}",
    "dd": "{0:%d}",
    "d": "{0.day}",
}


class Percent(float):
    """A number that its cell shows as a percentage: 0.05 for 5%."""

    def __str__(self) -> str:
        return f"{100 * self:.12g}%"


class Unsaved(str):
    """A formula whose value was not saved with it, as when a script wrote the workbook."""


@dataclass(frozen=True, slots=True)
class Formatted:
    """A number or a date with the format that it is shown in, such as 42 shown as 00042."""

    value: object
    number_format: str
    text: str | None = None
    """The text that the cell showed, if the file holds it."""

    def __str__(self) -> str:
        return self.text or shown_text(self.value, self.number_format)


def value_of(cell: object) -> object:
    """Return a cell's value, without its format."""
    return cell.value if isinstance(cell, Formatted) else cell


def with_format(value: object, number_format: str | None) -> object:
    """Return the cell for a number or a date, given the code of its format."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not number_format or number_format.lower() in ("general", "@"):
        return value
    # A sign that is quoted, escaped or mere padding does not scale: the cell holds 5 for 5%.
    if isinstance(value, int | float) and "%" in re.sub(_LITERAL_OR_LAYOUT, "", number_format):
        return Percent(value)
    return Formatted(value, number_format)


def shown_text(value: object, code: str) -> str:
    """Return the text that a spreadsheet shows for a value, given the code of its format.

    >>> shown_text(42, "00000"), shown_text(42, '"PV-"000'), shown_text(1200.5, "£#,##0.00")
    ('00042', 'PV-042', '£1,200.50')
    >>> shown_text(datetime.datetime(2021, 3, 4), "dd/mm/yyyy"), shown_text(1.256, "0.0")
    ('04/03/2021', '1.256')
    """
    if isinstance(value, datetime.datetime):
        return _format_date(value, code)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        clock = f"{minutes // 60}:{minutes % 60:02}"
        return f"{clock}:{seconds:02}" if seconds or "s" in code.lower() else clock
    if isinstance(value, int | float) and value >= 0:
        return _format_number(value, _split_code(code))
    return str(value)


def _split_code(code: str) -> list[str]:
    """Return the pieces of a code's first section, which is the one for values above 0."""
    code = re.sub(_CURRENCY, r'"\1"', code)
    tokens = re.findall(f"{_LITERAL_OR_LAYOUT}|[yY]+|[mM]+|[dD]+|.", code)
    if ";" in tokens:
        tokens = tokens[: tokens.index(";")]
    return [token for token in tokens if not re.fullmatch(_LAYOUT, token)]


def _unescape(token: str) -> str:
    return token[1:] if token.startswith("\\") else token.strip('"')


def _format_date(moment: datetime.datetime, code: str) -> str:
    if moment.time() != datetime.time():
        return moment.isoformat(" ")
    tokens = _split_code(code)
    if code in _LOCAL_DATES or "h" in tokens or "H" in tokens:
        return moment.date().isoformat()
    pieces = []
    for token in tokens:
        part = _DATE_PARTS.get(token.lower())
        pieces.append(part.format(moment) if part else _unescape(token))
    return "".join(pieces)


def _format_number(value: float, tokens: list[str]) -> str:
    places = [index for index, token in enumerate(tokens) if token in ("0", "#")]
    if not places or {"E", "e", "?"} & set(tokens):
        return str(value)
    body = tokens[places[0] : places[-1] + 1]
    point = body.index(".") if "." in body else len(body)
    whole_part, decimal_part = body[:point], body[point + 1 :]
    decimals = decimal_part.count("0") + decimal_part.count("#")
    if abs(round(value, decimals) - value) > 1e-14 * value:
        return str(value)

    whole, _, fraction = f"{value:.{decimals}f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimal_part.count("0"), "0")
    if "," in whole_part:
        whole = f"{int(whole):,}"
    else:
        whole = _fill_digits(whole.zfill(whole_part.count("0")), whole_part)
    before = "".join(map(_unescape, tokens[: places[0]]))
    after = "".join(map(_unescape, tokens[places[-1] + 1 :]))
    number = f"{whole}.{fraction}" if fraction else whole
    return f"{before}{number}{after}".strip()


def _fill_digits(digits: str, tokens: list[str]) -> str:
    """Fill a pattern such as 00-000 from the right. Digits that are left over go in front."""
    text = ""
    for token in reversed(tokens):
        if token in ("0", "#"):
            digits, text = digits[:-1], digits[-1:] + text
        else:
            text = _unescape(token) + text
    return digits + text
