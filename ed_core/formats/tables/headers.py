"""What one header means: the field that it names, and the unit of measure that it gives."""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from ed_core.formats.grids.cells import key
from ed_core.formats.tables.measures import parse_measure

# Written as `key` reduces them. Of several columns of names, the one listed first is used.
_SYNONYMS = {
    "name": "name unitname generatorname genname unit units generator generators gen "
    "generatingunit unitno unitnumber unitid generatorno generatornumber generatorid genno genid "
    "plant plantname plantno station label id no nr number sno slno srno index i",
    "fuel": "fuel fuels fueltype fuelname fuelno segment",
    "pmin": "pmin pimin pgmin pgimin minp min minimum minpower powermin minimumpower minoutput "
    "minimumoutput mingen mingeneration minimumgeneration mincapacity minimumcapacity minload "
    "minlimit lower lowerlimit lowerbound lo",
    "pmax": "pmax pimax pgmax pgimax maxp max maximum maxpower powermax maximumpower maxoutput "
    "maximumoutput maxgen maxgeneration maximumgeneration maxcapacity maximumcapacity maxload "
    "maxlimit upper upperlimit upperbound hi capacity",
    "c0": "c0 a0 constant const constantcost constantterm fixed fixedcost noload noloadcost",
    "c1": "c1 a1 linear linearcost linearterm linearcoefficient",
    "c2": "c2 a2 quadratic quad quadraticcost quadraticterm quadraticcoefficient",
    "e": "e ei valvee valvepointe amplitude valveamplitude rippleamplitude",
    "f": "f fi valvef valvepointf frequency valvefrequency ripplefrequency",
    "origin": "origin rippleorigin",
    "p0": "p0 po pi0 p0i pg0 pinit pinitial pprev initial initialoutput initialpower "
    "previousoutput previouspower",
    "ramp_up": "rampup rampuprate rampuplimit upramp upramprate upramplimit uprate up ur uri ru",
    "ramp_down": "rampdown rampdownrate rampdownlimit downramp downramprate downramplimit "
    "downrate down dr dri rd",
    "ramp": "ramp ramprate ramplimit",
    "zones": "zones zone poz pozs prohibited prohibitedzone prohibitedzones forbiddenzone "
    "forbiddenzones prohibitedoperatingzone prohibitedoperatingzones",
    "demand": "demand totaldemand powerdemand loaddemand systemdemand totalload",
    "status": "status inservice online",
    "a": "a ai",
    "b": "b bi",
    "c": "c ci",
    "alpha": "alpha alphai α αi",
    "beta": "beta betai β βi",
    "gamma": "gamma gammai γ γi",
}
FIELDS = {word: field for field, words in _SYNONYMS.items() for word in words.split()}
_COEFFICIENT = re.compile(
    r"(?:cost)?(?:coefficient|coeff?)?(c[012]|[abcef])(?:coefficient|coeff?)?"
)
_SUFFIX = re.compile(r"\s++in\s++|[\s_,/]++|(?<=[a-z0-9])(?=[MGk]W)")


class Header(NamedTuple):
    """A header's `word`, reduced by `key`, and the text of its unit of measure."""

    word: str
    measure: str = ""

    @property
    def field(self) -> str:
        """The field that it names, or ""."""
        unnumbered = FIELDS.get(self.word.rstrip("0123456789"))
        if coefficient := _COEFFICIENT.fullmatch(self.word):
            return coefficient[1]
        return "zones" if unnumbered == "zones" else FIELDS.get(self.word, "")


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    """Split "Pmin (MW)", "pmin_mw" or "Pmin in MW" into the word and the unit."""
    text = text[:120]
    if text.strip() == "#":
        return Header("no")
    if key(text) in FIELDS and not re.search("[$€£₹¥¢%]", text):
        return Header(key(text))
    if bracket := re.search(r"[(\[]", text[1:]):
        before, inside = text[: bracket.start() + 1], text[bracket.end() + 1 :]
        inside = re.sub(r"[)\]][\s:*]*$", "", inside)
        if before.rstrip().endswith("/"):
            return parse_header(before + inside)  # c2 $/(MW²h)
        outer = parse_header(before)
        if outer.measure:
            return Header(outer.word, f"{outer.measure} {inside}")
        remark = Header(key(inside))
        if outer.field in ("a", "b", "c") and remark.field in ("c0", "c1", "c2"):
            return remark  # a (quadratic)
        if remark.field and remark.field in (outer.field, "a", "b", "c"):
            return outer  # quadratic (a)
        return Header(outer.word, inside.strip())
    for gap in _SUFFIX.finditer(text):
        rest = text[gap.end() :].replace("_", " ")
        if gap.start() and parse_measure(rest):
            return Header(key(text[: gap.start()]), rest)
    return Header(key(text))


def meant_by(word: str, absent: set[str]) -> str:
    """The field that an unknown header may be a slip for. Those `absent` are the likeliest."""
    digits = word.replace("o", "0").replace("l", "1")
    if FIELDS.get(digits) in absent:
        return FIELDS[digits]
    if re.fullmatch(r"([ef])(\1|\d)", word) and word[0] in absent:
        return word[0]
    # The synonyms of name and fuel are like too many other headers.
    words = [known for known, field in FIELDS.items() if field in absent - {"name", "fuel"}]
    words += absent & {"name", "fuel"}
    likeness = 0.75 if len(word) < 6 else 0.8
    close = get_close_matches(word, [known for known in words if len(known) > 3], 1, likeness)
    close = close or get_close_matches(word, ["pmin", "pmax"], 1, 0.85)
    return FIELDS[close[0]] if close else ""
