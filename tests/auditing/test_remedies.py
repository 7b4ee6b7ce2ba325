"""Every remedy that can be applied as it stands leads to a result or to another refusal, and never in a circle."""

import json
import random

import pytest
from described_files import DATASET, PX, SDMX, TAB, argus, file
from printed_files import csv

from disclosure.auditing.run import audit_sources
from disclosure.errors import InputError, Note
from disclosure.settings import Settings

LONGEST_WAY = 7
PUBLISHED = {"published": True}
JJ = file("t.jj", "0\n3\n0 6 1 s 0 9 0 0 0\n1 2 1 u 0 9 1 1 0\n2 3 1 m 0 9 0 0 0\n1\n0 3 : 0 (-1) 1 (1) 2 (1)\n")
NATIONAL = csv("a,count|p,10|q,25|r,40|s,15|Total,93")
TWO_WAY = csv("a,b,count|p,f,10|p,m,20|q,f,35|q,m,15|p,Total,31|q,Total,52|Total,f,44|Total,m,39|Total,Total,83")

FAULTY = {
    "nothing named": (csv("a,b,count|p,f,1|q,m,2"), {}),
    "one variable": (csv("a,count|p,1|q,2"), {}),
    "order too high": (csv("a,count|p,1|q,2"), {"order": 3}),
    "order and published": (csv("a,count|p,1|q,2"), {"order": 1, **PUBLISHED}),
    "marks, not published": (csv("a,count|p,*|q,2"), {"marks": "*=1..4", "order": 1}),
    "a mark among counts": (csv("a,count|p,*|q,2|Total,5"), {"order": 1}),
    "negative": (csv("a,count|p,-1|q,2|Total,5"), {"order": 1}),
    "fraction": (csv("a,count|p,1.5|q,2"), {"order": 1}),
    "thousands or decimals": (csv("a;count|p;1.234|q;2.345"), PUBLISHED),
    "total is off": (csv("a,count|p,4|q,7|Total,12"), {"order": 1}),
    "total is far off": (csv("a,count|p,4|q,7|Total,120"), PUBLISHED),
    "two files": ([csv("a,count|p,1", "a.csv"), csv("a,count|p,2", "b.csv")], {}),
    "rounded": (csv("a,count|p,10|q,25|r,40|Total,80"), PUBLISHED),
    "rounded at random": (csv("a,count|p,10|q,25|r,40|Total,90"), {"rounding": ("nearest", 5), **PUBLISHED}),
    "rounded zeros": (csv("a,count|p,0|q,0|Total,15"), {"rounding": "random:5", **PUBLISHED}),
    "exact total": (NATIONAL, PUBLISHED),
    "exact total, rounding": (NATIONAL, {"rounding": "nearest:5", **PUBLISHED}),
    "exact total, by file": (NATIONAL, {"rounding": {"t.csv": "nearest:5"}, **PUBLISHED}),
    "exact total, by row": (NATIONAL, {"rounding": "a=Total:nearest:5", **PUBLISHED}),
    "exact total, preset": (NATIONAL, {"preset": "nhs", **PUBLISHED}),
    "exact margins": (TWO_WAY, {"rounding": "nearest:5", **PUBLISHED}),
    "one file is exact": ([NATIONAL, csv("b,count|f,41|m,52", "b.csv")], {"preset": "statcan", **PUBLISHED}),
    "a five under nhs": (csv("a,count|p,5|q,10|Total,15"), {"preset": "nhs", **PUBLISHED}),
    "rounding twice": (NATIONAL, {"rounding": ["nearest:5", "random:3"], **PUBLISHED}),
    "rounding to halves": (csv("a,count|p,1|q,2|Total,3"), {"rounding": "nearest:0.5", **PUBLISHED}),
    "tolerance for counts": (NATIONAL, {"tolerance": 2, **PUBLISHED}),
    "unknown marks": (csv("a,count|p,*|q,x|r,|Total,12"), PUBLISHED),
    "mark without a meaning": (csv("a,count|p,*|Total,12"), {"marks": "*", **PUBLISHED}),
    "mark twice": (csv("a,count|p,*|q,3|Total,12"), {"marks": ["*=1..4", "*=0"], **PUBLISHED}),
    "mark too narrow": (csv("a,count|p,*|q,<5|Total,30"), {"marks": {"*": (1, 4)}, **PUBLISHED}),
    "mark below zero": (csv("a,count|p,*|Total,3"), {"marks": "*=-2..4", **PUBLISHED}),
    "flags": (csv("a,count|p,0 c|q,7 p|r,0 p|Total,12"), PUBLISHED),
    "absent row": (csv("a,b,count|p,f,4|p,m,3|q,f,2|q,Total,9|Total,m,10"), PUBLISHED),
    "levels of a true table": (csv("a,b,count|p,f,1|q,m,2"), {"order": 1, "lower_protection": 2}),
    "sensitive amounts": (csv("a,count|p,1.5|q,2"), {"magnitude": True, "sensitive": "a", **PUBLISHED}),
    "no decimal sign": (NATIONAL, {"decimal": ";", **PUBLISHED}),
    "no such status": (csv("a,s,count|p,V,4|q,V,3"), {"status": "s", "hidden": "A", **PUBLISHED}),
    "jj that misses": (JJ, {}),
    "jj with marks": (JJ, {"marks": "*=0..", "rounding": "nearest:5"}),
    "px": (file("t.px", PX), {}),
    "px as records": (file("t.px", PX), {"records": True, "order": 1}),
    "jsonstat": (file("t.json", json.dumps({**DATASET, "value": [9, 21, 0, 12, 0, 8]})), {}),
    "sdmx": (file("t.csv", SDMX), {"rounding": "nearest:5"}),
    "tab": (argus(TAB.replace("10,5", "19,5")), {}),
}


def follow(sources, settings, path=()):
    """Apply every remedy, depth first. Return whether some way ends in a result."""
    try:
        result = audit_sources(sources, settings)
    except InputError as error:
        refusal = error
    else:
        assert result.decision in ("safe", "unsafe", "undecided")
        return True
    # Settings may differ in form and yet meet the same refusal.
    assert str(refusal) not in path, "\n\n".join([*path, str(refusal)])
    assert len(path) < LONGEST_WAY, "\n\n".join(path)
    ways = [way for way in refusal.remedies if way.ready]
    # Beyond the first steps every choice of meaning would be combined with every other.
    ways = ways if len(path) < 2 else ways[:1]
    return any([follow(sources, settings.with_remedy(way), (*path, str(refusal))) for way in ways])  # noqa: C419


@pytest.mark.parametrize("fault", FAULTY)
def test_remedies_lead_somewhere(fault):
    sources, given = FAULTY[fault]
    sources = sources if isinstance(sources, list) else [sources]
    with pytest.raises(InputError):
        audit_sources(sources, Settings(**given))
    hopeless = fault in ("total is far off", "tab")
    assert follow(sources, Settings(**given)) != hopeless


def test_the_order_that_is_offered_fits_the_table():
    with pytest.raises(InputError) as refusal:
        audit_sources([csv("a,count|p,1|q,2")], Settings())
    assert {"order": 1} in [way.changes for way in refusal.value.remedies]


@pytest.mark.parametrize("seed", range(12))
def test_a_table_that_was_rounded_in_any_way_is_reached_from_any_wrong_rule(seed):
    dice = random.Random(seed)
    ways = [lambda n: n, lambda n: 5 * round(n / 5), lambda n: (n + dice.randrange(3)) // 3 * 3]
    ways += [lambda n: max(0, n + dice.randint(-1, 1))]
    inner, outer = dice.choice(ways), dice.choice(ways)
    counts = [dice.randrange(200) for _ in range(dice.randint(2, 14))]
    rows = [f"a{i},{inner(n)}" for i, n in enumerate(counts)] + [f"Total,{outer(sum(counts))}"]
    sources = [csv("|".join(["a,count", *rows]))]
    for given in ({}, {"rounding": "nearest:10"}, {"preset": dice.choice(["nhs", "statsnz", "statcan"])}):
        assert follow(sources, Settings(published=True, **given))


def test_the_remedy_of_a_note_is_accepted_and_ends_the_note():
    sources = [csv("a,count|" + "|".join(f"a{n},{5 * n}" for n in range(3, 19)) + "|last,7")]
    settings = Settings(published=True)

    def ways(settings):
        notes = audit_sources(sources, settings).record.assumptions
        remedies = (way for note in notes if isinstance(note, Note) for way in note.remedies)
        return [way for way in remedies if "rounding" in way.changes]

    assert len(ways(settings)) == 2
    assert not any(ways(settings.with_remedy(way)) for way in ways(settings))
