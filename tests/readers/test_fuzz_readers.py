"""Any bytes give a result or an InputError."""

import gzip
import io
from contextlib import suppress

import pandas as pd
from by_keywords import read_publication, read_table
from hypothesis import given, settings
from hypothesis import strategies as st
from printed_files import csv, xlsx

from disclosure.errors import InputError
from disclosure.readers import Upload, preview, read_known
from disclosure.tables.limits import MAX_TOTAL
from disclosure.tables.variables import Variable

WORDS = ["", "", "a", "b", "n", "count", "Total", "All", "a Total", "0", "1", "2", "3", "1.5", "1,000", "-1", "1e999"]
WORDS += ["x", "<5", "1-4", '"', "lower", "upper", "Source: a", "é", "@a", "a\\b", "(blank)", "1e-999", "٣", "status"]


@st.composite
def grids(draw):
    width = draw(st.integers(1, 5))
    row = st.lists(st.sampled_from(WORDS), min_size=width, max_size=width + draw(st.integers(0, 1)))
    header = draw(st.sampled_from([[], [*"abcd"[: width - 1], "n"], ["", "a", "b", "Total"][:width]]))
    separator = draw(st.sampled_from(",;\t"))
    return "\n".join(separator.join(cells) for cells in [header, *draw(st.lists(row, max_size=6))]).encode()


@st.composite
def damaged(draw, samples):
    data = bytearray(draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 2))] = draw(st.binary(max_size=2) | st.sampled_from(WORDS).map(str.encode))
    return bytes(data)


def samples():
    tidy = csv("a,b,n|p,u,1|p,v,x|p,Total,3|q,u,2|Total,Total,5").data
    two_way = csv("Title||,b,,|a,u,v,Total|p,1,2,3|q,2,0,2|Total,3,2,5|Source: a").data
    pd.DataFrame({"a": ["p"], "n": [1]}).to_parquet(parquet := io.BytesIO())
    packed = [gzip.compress(tidy, mtime=0), xlsx(Data=[["a", "n"], ["p", 1]]).data, parquet.getvalue()]
    return [tidy, two_way, tidy.decode().encode("utf-16"), b"g\n@p\n@@u\n@q\n", *packed]


BYTES = grids() | damaged(samples()) | st.binary(max_size=60)


@settings(max_examples=400)
@given(BYTES, st.sampled_from([{}, {"records": True}, {"wide": "w"}, {"variables": "a"}, {"header": 2}]))
def test_any_bytes_give_a_table_within_the_limits_or_a_refusal(data, options):
    with suppress(InputError):
        assert all(len(one.grid.rows) for one in preview(Upload("t", data)))
    with suppress(InputError):
        table = read_table(Upload("t", data), **options)
        assert table.counts.shape == tuple(len(set(variable.categories)) for variable in table.variables)
        assert 0 <= table.counts.min() <= table.counts.sum() <= MAX_TOTAL


@settings(max_examples=400)
@given(
    st.lists(BYTES, min_size=1, max_size=2),
    st.sampled_from(
        [{}, {"magnitude": True}, {"rounding": "nearest:1"}, {"status": "b", "hidden": "a,u"}, {"wide": "w"}]
    ),
)
def test_any_bytes_give_a_publication_with_sound_ranges_or_a_refusal(files, options):
    marks = dict.fromkeys((word for word in WORDS if not any(map(str.isdigit, word))), (0, None))
    with suppress(InputError):
        publication = read_publication([Upload("t", data) for data in files], marks=marks, **options)
        figures = publication.release.figures
        assert (figures.lower <= figures.upper).all()
        assert all(publication.place(i) and publication.label(i) for i in range(len(figures)))


@settings(max_examples=200)
@given(BYTES, st.sampled_from(["h.hrc", "h.csv"]))
def test_any_bytes_give_a_hierarchy_or_prior_knowledge_or_a_refusal(data, name):
    with suppress(InputError):
        (variable,) = read_publication(csv("a,n|p,1"), hierarchies={"a": Upload(name, data)}).release.variables
        assert all(group and max(group) < variable.size for group in variable.groups.values())
    with suppress(InputError):
        known = read_known(Upload(name, b"a,lower,upper\n" + data), [Variable("a", ("a", "b", "1"))])
        assert (known.lower <= known.upper).all()
