"""Records shown as a table in a notebook. pandas loads only when one is shown."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def unit_frame(rows: Sequence[Mapping[str, Any]]) -> "pd.DataFrame":
    """The rows as a DataFrame indexed by their "unit" entry, after their "period" if any."""
    import pandas as pd

    return pd.DataFrame(rows).set_index(["period", "unit"] if "period" in rows[0] else "unit")


def summary_html(lines: Sequence[str], frame: "pd.DataFrame") -> str:
    """Lines of text above a table. Both are escaped, because names come from users' files."""
    text = "<br>".join(escape(line) for line in lines)
    table = frame.reset_index(allow_duplicates=True).to_html(
        index=False, na_rep="", border=0, max_rows=60, float_format="{:.8g}".format
    )
    # The classes keep MathJax from reading "$/h … $/h", or a unit's name, as a formula.
    return f'<div class="ed-table tex2jax_ignore mathjax_ignore"><p>{text}</p>{table}</div>'
