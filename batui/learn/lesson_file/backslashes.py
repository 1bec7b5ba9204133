r"""Backslashes that TOML takes for codes, although the author meant them as text.

Between double quotes, \times is a tab and "imes", and \nu is a line break and "u". An author may
also mean a tab or a line break, so those two are blamed only where they spell a known word.
"""

import re

from batui.learn.lesson_file.toml_text import tokens

_MEANINGS = {
    "b": "a backspace",
    "f": "a form feed",
    "n": "a line break",
    "r": "a return",
    "t": "a tab",
}
_LATEX = """
    nabla natural ncong ne nearrow neg neq newcommand newline newpage nexists ngeq ngtr nicefrac
    nleq nless nmid noindent nolimits nonumber norm normalsize not notag notin nparallel
    nrightarrow nsim nsubseteq nu num nwarrow
    tag tan tanh tau tbinom text textbf textcolor textdegree textit textnormal textrm textsc textsf
    textstyle textsubscript textsuperscript texttt tfrac therefore theta thickapprox thicksim
    thinspace tilde times tiny to today top tr triangle triangledown triangleq tt
"""
_NAMES_IN_PATHS = """
    name names new note notebook notebooks notes number numbers
    table tables task tasks teacher teaching temp template templates test tests tmp tools
"""
_KNOWN_WORDS = {*_LATEX.split(), *_NAMES_IN_PATHS.split()}

_CODE = re.compile(
    r"""
    \\\\                                        # a backslash that is written twice
    | (?P<drive> \b[C-Zc]: | %\w{1,20}% )?      # what a path of Windows begins with
      \\ (?P<word> [bfnrt][^\W\d_]+ )
      (?P<rest> \.\w+ | (?=\\[^n]) )?           # an extension, or a further folder
    """,
    re.VERBOSE,
)


def lost_backslashes(text: str) -> list[tuple[str, str]]:
    """The place and the fault of each line that has any."""
    words: dict[int, list[str]] = {}
    for first_line, token in tokens(text):
        if not token.startswith('"'):  # between single quotes, a backslash is only a backslash
            continue
        for number, line in enumerate(token.split("\n"), first_line):
            for code in _CODE.finditer(line):
                if _is_meant_as_text(code):
                    words.setdefault(number, []).append(code["word"])
    return [(f"line {number} loses a backslash", _fault(found)) for number, found in words.items()]


def _is_meant_as_text(code: re.Match[str]) -> bool:
    word = code["word"]
    if word is None:
        return False
    if word[0] in "bfr":  # no text has a use for these codes
        return True
    if code["drive"] and (word[0] == "t" or code["rest"] is not None):
        return True
    is_abbreviation = word == "ne" and code["rest"] == ".g"  # a new line begins with "e.g."
    return word in _KNOWN_WORDS and not is_abbreviation


def _fault(words: list[str]) -> str:
    readings = [
        f'\\{word} as {_MEANINGS[word[0]]} and "{word[1:]}"' for word in dict.fromkeys(words)
    ]
    return (
        f"TOML reads {', and '.join(readings)}. Write each backslash twice, as in \\\\{words[0]}. "
        "A lesson does not typeset LaTeX, so for a sign such as × or ν, type the sign itself."
    )
