import numpy as np
import pandas as pd

from ed_core.book import load_paper
from ed_core.book.page import Prose, Table


def test_a_price_is_not_the_start_of_a_formula():
    assert Prose("5 $/h at $x$, 2 $/MWh")._repr_markdown_() == r"5 \$/h at $x$, 2 \$/MWh"


def test_a_table_rounds_by_column_and_escapes_its_text():
    frame = pd.DataFrame({"name": ["<b>", "x"], "gap": [-1e-9, -2.345], "n": [1.5, np.nan]})
    html = Table(frame, "tab-a", "A < B", digits={"gap": 1})._repr_html_()
    for expected in (
        'id="tab-a"',
        "A &lt; B",
        "&lt;b&gt;",
        ">0.0<",
        ">−2.3<",
        ">1.5<",
        "<td></td>",
    ):
        assert expected in html


def test_a_wide_table_has_one_caption_and_an_anchor_for_each_block():
    html = load_paper("prabakaran2016").compare(2)._repr_html_()
    assert (html.count("<figcaption>The paper’s Table 2: eight"), html.count("<table")) == (1, 2)
    assert 'id="tab-prabakaran2016-2-part-2"' in html
