"""Any text as ASCII LaTeX source that pdflatex sets without a package."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi "
    "- pi rho varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITAL_GREEK = (
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi "
    "O Pi P - Sigma T Upsilon Phi X Psi Omega"
)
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
    "\u0323": "d",
    "\u0327": "c",
    "\u0328": "k",
}
_COMMANDS = {
    "\\": "textbackslash",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
    "^": "textasciicircum",
    "`": "textasciigrave",
    "ß": "ss",
    "æ": "ae",
    "Æ": "AE",
    "œ": "oe",
    "Œ": "OE",
    "ø": "o",
    "Ø": "O",
    "ł": "l",
    "Ł": "L",
    "\u0131": "i",
    "£": "pounds",
    "€": "texteuro",
    "¥": "textyen",
    "§": "S",
    "°": "textdegree",
    "…": "dots",
    "–": "textendash",
    "—": "textemdash",
    "\u2018": "textquoteleft",
    "\u2019": "textquoteright",
    "“": "textquotedblleft",
    "”": "textquotedblright",
}
_MATH = {
    "~": r"\sim",
    "−": "-",
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    "∞": r"\infty",
    "→": r"\rightarrow",
    "µ": r"\mu",
    "\u03bf": "o",
    **{char: f"^{digit}" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{char: f"_{digit}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{
        chr(start + offset): f"\\{name}" if len(name) > 1 else rf"\mathrm{{{name}}}"
        for start, names in ((0x3B1, _GREEK), (0x391, _CAPITAL_GREEK))
        for offset, name in enumerate(names.split())
        if name != "-"
    },
}
_SOURCE = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    # After the end of a row, a bare bracket or star would be read as its option.
    **{char: f"{{{char}}}" for char in "[]*"},
    **{char: f"\\{name}{{}}" for char, name in _COMMANDS.items()},
    **{char: f"${source}$" for char, source in _MATH.items()},
    '"': r"\texttt{\char34}",
    "\xa0": "~",
}
_TENTHS = {  # widths in Computer Modern, in tenths of a digit, rounded up
    char: tenths
    for tenths, chars in (
        (6, ".,:;'!|[]il"),
        (7, " fj"),
        (8, "()Irst_"),
        (9, "cez"),
        (10, "0123456789*/?ago"),
        (11, "Jkqvxy"),
        (12, "Sbdhnpu"),
        (14, "EFLPZ"),
        (16, "-+=<>&ABCDGHKNOQRTUVXYw"),
        (17, "%m"),
    )
    for char in chars
}
_LIGATURE = re.compile(r"([-'])(?=\1)")
_LONGEST_UNBROKEN = 30


def escape(text: str, *, breakable: bool = False) -> str:
    """Source that prints the text; ``breakable`` lets a very long word wrap."""
    words = []
    for word in unicodedata.normalize("NFC", text).split(" "):
        long = breakable and measure(word) > _LONGEST_UNBROKEN
        words.append((r"\allowbreak{}" if long else "").join(map(_character, word)))
    return _LIGATURE.sub(r"\1{}", " ".join(words))


def measure(text: str) -> int:
    """The printed width, rounded up to whole widths of a digit."""
    return -(-sum(map(_tenths, text)) // 10)


def _character(char: str) -> str:
    if char in _SOURCE:
        return _SOURCE[char]
    if char.isascii():
        return char
    base, *marks = list(unicodedata.normalize("NFD", char))
    known = base.isascii() or base in _SOURCE
    if not known or not all(mark in _ACCENTS for mark in marks):
        return f"{{[}}U+{ord(char):04X}{{]}}"  # no glyph: the code point identifies it
    source = _character(base)
    if marks == ["\u0301"] and base in _MATH:
        return rf"$\acute{{{_MATH[base]}}}$"
    for mark in marks:
        source = f"\\{_ACCENTS[mark]}{{{source}}}"
    if "\u0328" in marks:  # the default font encoding has no ogonek
        return rf"{{\fontencoding{{T1}}\selectfont{source}}}"
    return source


def _tenths(char: str) -> int:
    return _TENTHS.get(char) or (100 if "U+" in _character(char) else 21)
