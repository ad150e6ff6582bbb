"""Keeping text as text in a CSV file that a spreadsheet will open."""

import re

# What starts a formula, in ASCII or full width, even after spaces. Text that already looks escaped
# is escaped again, so that the escape can always be undone.
_FORMULA = re.compile(r"'*(\s*[-=+@\uff0d\uff1d\uff0b\uff20]|[\t\r\n])")


def escape_cell(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet would run the text as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_cell(cell: str) -> str:
    """The inverse of `escape_cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
