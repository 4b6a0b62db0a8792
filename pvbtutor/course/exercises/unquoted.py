"""Keep ``answer = 71%`` working in the lessons of release f83c727, which promise that it does.

Python would refuse that line before ``check`` saw it. Later lessons supply the quotation marks.
"""

import codeop
import re
import sys
import warnings

# The first cell of each of those lessons has this line, and also imports the package.
_SIGNATURE = 'A, B, C = a, b, c = "abc"'
_UNQUOTED = re.compile(r"(\w+)\s*=([^#=()\[\]\\]+|\s*\w\)\s*)(#.*)?")
_EXERCISE = re.compile(r'\s*(answer\s*=.*)\s+(check\("[\d.]+", answer\))\s*')


def quoted(line: str) -> str | None:
    """Return an assignment with its right-hand side as text, unless that looks like code."""
    typed = _UNQUOTED.fullmatch(line)
    return f"{typed[1]} = {typed[2].strip().strip('“”‘’')!r}" if typed else None


def quote_answer(lines: list[str]) -> list[str]:
    """Change only an exercise's two-line cell, and only if it could not run as it stands."""
    cell = _EXERCISE.fullmatch("".join(lines))
    if not cell or _is_python(cell[1]):
        return lines
    repaired = quoted(cell[1])
    return [f"{repaired}\n", f"{cell[2]}\n"] if repaired else lines


def accept_unquoted_answers() -> None:
    """Have IPython pass its cells through ``quote_answer``, if it is running such a lesson."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None or quote_answer in shell.input_transformers_cleanup:
        return
    if any(_SIGNATURE in cell for cell in shell.history_manager.input_hist_raw):
        shell.input_transformers_cleanup.append(quote_answer)


def _is_python(line: str) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            codeop.compile_command(line)
    except (SyntaxError, ValueError):
        return False
    return True
