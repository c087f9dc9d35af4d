"""The assignments: a system for each student, and checks on the functions that they write.

The files, in reading order:

task      what every assignment has: a seed, a system, and a report on a function
convex    assignments 1 and 2: lambda iteration, without losses and with them
rippled   assignments 3 and 4: a search among valve points, and a lower bound
auditing  assignment 5: the audit of a printed table

Students can read this folder, so it holds no solution. The checks ask the package's own solver.
"""

from ed_core.book.assignments.auditing import Auditing
from ed_core.book.assignments.convex import Lambda, Losses
from ed_core.book.assignments.rippled import Bound, Search
from ed_core.book.assignments.task import Assignment
from ed_core.errors import InputError

ASSIGNMENTS: dict[str, type[Assignment]] = {
    kind.name: kind for kind in (Lambda, Losses, Search, Bound, Auditing)
}


def assignment(name: str, seed: int | str) -> Assignment:
    """One student's version of an assignment. The `seed` may be a student number, or any text."""
    if name not in ASSIGNMENTS:
        raise InputError(f"{name!r} is not an assignment; choose from {', '.join(ASSIGNMENTS)}")
    return ASSIGNMENTS[name](seed)
