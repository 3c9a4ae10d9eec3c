"""The text that a spreadsheet shows for a value, from the code of its format.

Where that text would lose digits, or the code is an unusual one, the value is written in full.
"""

import datetime
import re

LITERAL = r'"[^"]*"|\\.'
"""The parts of a format's code that stand for themselves."""
_LAYOUT = r"[_*].|\[[^\]]*\]"
"""Padding, colours and conditions, which add no text."""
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


def shown_text(value: object, code: str) -> str:
    """
    >>> shown_text(42, "00000"), shown_text(42, '"PV-"000'), shown_text(1200.5, "£#,##0.00")
    ('00042', 'PV-042', '£1,200.50')
    >>> shown_text(datetime.datetime(2021, 3, 4), "dd/mm/yyyy"), shown_text(1.256, "0.0")
    ('04/03/2021', '1.256')
    """
    if isinstance(value, datetime.datetime):
        return _date(value, code)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        clock = f"{minutes // 60}:{minutes % 60:02}"
        return f"{clock}:{seconds:02}" if seconds or "s" in code.lower() else clock
    if isinstance(value, int | float) and value >= 0:
        return _number(value, _tokens(code))
    return str(value)


def _tokens(code: str) -> list[str]:
    """The pieces of a code's first section, which is the one for values above 0."""
    code = re.sub(_CURRENCY, r'"\1"', code)
    tokens = re.findall(f"{LITERAL}|{_LAYOUT}|[yY]+|[mM]+|[dD]+|.", code)
    if ";" in tokens:
        tokens = tokens[: tokens.index(";")]
    return [token for token in tokens if not re.fullmatch(_LAYOUT, token)]


def _literal(token: str) -> str:
    return token[1:] if token.startswith("\\") else token.strip('"')


def _date(moment: datetime.datetime, code: str) -> str:
    if moment.time() != datetime.time():
        return moment.isoformat(" ")
    tokens = _tokens(code)
    if code in _LOCAL_DATES or "h" in tokens or "H" in tokens:
        return moment.date().isoformat()
    pieces = []
    for token in tokens:
        part = _DATE_PARTS.get(token.lower())
        pieces.append(part.format(moment) if part else _literal(token))
    return "".join(pieces)


def _number(value: float, tokens: list[str]) -> str:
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
        whole = _in_places(whole.zfill(whole_part.count("0")), whole_part)
    before = "".join(map(_literal, tokens[: places[0]]))
    after = "".join(map(_literal, tokens[places[-1] + 1 :]))
    number = f"{whole}.{fraction}" if fraction else whole
    return f"{before}{number}{after}".strip()


def _in_places(digits: str, tokens: list[str]) -> str:
    """Fill a pattern such as 00-000 from the right. Digits that are left over go in front."""
    text = ""
    for token in reversed(tokens):
        if token in ("0", "#"):
            digits, text = digits[:-1], digits[-1:] + text
        else:
            text = _literal(token) + text
    return digits + text
