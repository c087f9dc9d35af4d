"""The exact solver, compiled and interpreted at once, so that each oracle checks both."""

import ed_core as ed
from ed_core.solvers.interpreted import force


def solve_both_ways(case, **options):
    """As `ed.solve`, once the two ways are seen to agree in every digit, or in their error."""
    outcomes = []
    for way in ("compiled", "interpreted"):
        with force(way):
            try:
                outcomes.append(ed.solve(case, **options))
            except (ed.InfeasibleError, ed.SearchError) as error:
                outcomes.append(error)
    assert digits(outcomes[0]) == digits(outcomes[1]), case.name
    if isinstance(outcomes[0], Exception):
        raise outcomes[0]
    return outcomes[0]


def digits(outcome):
    if isinstance(outcome, Exception):
        return repr(outcome)
    arrays = [array.tolist() for array in (outcome.power, outcome.history, outcome.spent)]
    return arrays, outcome.status, outcome.lower_bound, outcome.marginal_price, outcome.nodes
