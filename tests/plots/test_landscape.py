import pytest
from matplotlib.figure import Figure

import ed_core as ed
from ed_core.plots.landscape import plot_landscape


def test_the_lowest_point_of_the_map_is_just_above_the_optimum():
    contours = plot_landscape(ed.load_case("sinha3"), Figure().subplots())
    assert 8234.07 < contours.zmin < 8240


def test_forbidden_dispatches_are_left_out():
    free = ed.Unit.quadratic(0, 30, zones=[(5, 31)])
    dear = ed.Unit.quadratic(0, 30, c1=1)
    assert plot_landscape(ed.Case([free, dear, dear], 30), Figure().subplots()).zmin >= 25 - 1e-9


def test_other_sizes_are_refused():
    with pytest.raises(ed.InputError, match="three units"):
        plot_landscape(ed.load_case("sinha13"))
