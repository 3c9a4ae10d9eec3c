"""Any text as LaTeX that plain pdflatex compiles, in ASCII, with nothing of it run as a command."""

import re
import unicodedata

_TEXT = {
    **{sign: "\\" + sign for sign in "#%&_"},
    # At the start of a row, these would be read as arguments of the line break before them.
    **{sign: "{" + sign + "}" for sign in "[]*"},
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
    "`": "{`}",
    "‘": "{`}",
    "’": "'",
    "“": "{``}",
    "”": "{''}",
    "–": "{--}",
    "—": "{---}",
    "…": r"\ldots{}",
    "\u00a0": "~",
    "£": r"\pounds{}",
    "€": r"\texteuro{}",
    "§": r"\S{}",
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "\u0131": r"\i{}",
}
_GREEK = """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho
    varsigma sigma tau upsilon varphi chi psi omega
    Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"""
_MATHS = {
    **{
        letter: "\\" + name
        for letter, name in zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)
    },
    **dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX", strict=True)),  # LaTeX has no names for these
    **{sign: "\\" + sign for sign in "${}"},
    **{sign: sign for sign in "<>|"},
    "\\": r"\backslash",
    "−": "-",
    "±": r"\pm",
    "×": r"\times",
    "÷": r"\div",
    "·": r"\cdot",
    "∞": r"\infty",
    "≈": r"\approx",
    "≠": r"\neq",
    "≤": r"\leq",
    "≥": r"\geq",
    "→": r"\rightarrow",
    "√": r"\surd",
    "∑": r"\Sigma",
    "′": "{}'",
    "°": r"{}^\circ",
    "†": r"\dagger",
    "✓": r"\checkmark",
    "✗": r"\times",
    "\u2044": "/",
}
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0304": "=",
    "\u0306": "u",
    "\u0307": ".",
    "\u0308": '"',
    "\u030a": "r",
    "\u030b": "H",
    "\u030c": "v",
    "\u0327": "c",
}
_SCRIPTS = {"<sub>": "_", "<super>": "^"}
_MAY_BREAK = r"\hspace{0pt}"
_LONGEST_WORD = 16
"""A word of more characters may be broken anywhere, so that it stays within its column."""


def escape_latex(text: str) -> str:
    r"""Write a text as LaTeX. A character that LaTeX's own fonts lack is shown by its code.

    >>> print(escape_latex("β₂ ≤ 5% & café"))
    $\beta$${}_{2}$ $\leq$ 5\% \& caf\'{e}
    >>> print(escape_latex("泵 \\input"))
    {[}U+6CF5{]}\hspace{0pt} $\backslash$input
    """
    words = []
    for word in re.findall(r"(?:\S|\u00a0)+", unicodedata.normalize("NFC", text)):
        joint = _MAY_BREAK if len(word) > _LONGEST_WORD else ""
        words.append(joint.join(map(_escape_character, word)))
    return _part_hyphens(" ".join(words))


def _part_hyphens(latex: str) -> str:
    """Keep typed hyphens, as in --out, from merging into a dash. Real dashes are in braces."""
    return re.sub(r"(\{-{2,3}\})|-(?=-)", lambda found: found[1] or "-{}", latex)


def _escape_character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character in _MATHS:
        return f"${_MATHS[character]}$"
    if unicodedata.category(character) in ("Cc", "Cf"):  # controls, and marks with no shape
        return ""
    if character.isascii():
        return character
    kind = unicodedata.decomposition(character).partition(" ")[0]
    plainer = unicodedata.normalize("NFKD", character)
    if kind in _SCRIPTS and (plainer.isascii() or plainer == "−"):
        return "${}" + _SCRIPTS[kind] + "{" + plainer.replace("−", "-") + "}$"
    letter, accent = plainer[0], plainer[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return "\\" + _ACCENTS[accent] + "{" + letter + "}"
    if plainer != character:  # such as a ligature, or a letter whose accent the fonts lack
        shapes = [each for each in plainer if not unicodedata.combining(each)]
        if all(each.isascii() or each in _MATHS for each in shapes) and plainer[0].isalnum():
            return "".join(map(_escape_character, shapes))
    return f"{{[}}U+{ord(character):04X}{{]}}" + _MAY_BREAK
