"""Prior knowledge binds as it is written: none of it is lost, loosened or made stricter."""

import pandas as pd
import pytest
from printed_files import csv

import disclosure
from disclosure import InputError

TABLE = csv("a,b,n|x,p,10|x,q,20|y,p,30|y,q,40")
AMOUNTS = csv("g,value|a,x|b,x|c,10|Total,30")
SIGNED = csv("0|3|0 10 1 s -99 99 0 0 0|1 -2 1 u -99 99 1 1 0|2 12 1 m -99 99 0 0 0|1|0 3 : 0 (-1) 1 (1) 2 (1)", "t.jj")


def amounts(known, source=AMOUNTS):
    return disclosure.audit_published(source, magnitude=True, marks={"x": (0, None)}, known=known)


def bounds(result):
    return result.cells[["lower", "upper"]].to_numpy().tolist()


@pytest.mark.parametrize("header", ["lower,uper", "lower,max", "min,upper"])
def test_a_misnamed_column_of_bounds_is_refused(header):
    with pytest.raises(InputError, match="is not a variable"):
        disclosure.audit(TABLE, order=1, known=csv(f"a,b,{header}|x,p,10,10"))


def test_remarks_may_stand_beside_one_bound():
    assert bounds(disclosure.audit(TABLE, order=1, known=csv("a,b,upper,Remarks|x,p,12,seen")))[0] == [0, 12]


def test_knowledge_finer_than_the_printed_amounts_still_pins_them():
    result = amounts(csv("g,lower,upper|a,2.255,2.255"))
    assert bounds(result) == [[2.255, 2.255], [17.745, 17.745], [10, 10]]
    assert result.cells.verdict.tolist() == ["exposed", "exposed", "published"]


def test_finer_knowledge_leaves_true_values_and_levels_as_they_were():
    result = disclosure.audit_published(SIGNED, magnitude=True, known=csv("cell,lower,upper|2,11.25,13"))
    assert bounds(result) == [[10, 10], [-3, -1.25], [11.25, 13]]
    assert result.cells.value.tolist() == [10, -2, 12]
    assert result.cells.verdict.tolist() == ["published", "narrow", "safe"]


def test_the_noise_of_a_double_is_not_taken_for_decimal_places():
    assert bounds(amounts(pd.DataFrame({"g": ["a"], "lower": [0.3], "upper": [0.1 + 0.2]})))[0] == [0.3, 0.3]


def test_knowledge_too_fine_to_hold_is_refused():
    with pytest.raises(InputError, match=r"row 2.*at most 9 decimal places"):
        amounts(csv("g,upper|a,0.333333333333"))


def test_an_empty_lower_bound_leaves_a_cell_free_to_be_negative():
    assert bounds(disclosure.audit_published(SIGNED, known=csv("cell,upper|1,5")))[1] == [-89, 5]
    assert bounds(disclosure.audit_published(SIGNED, known=csv("cell,lower,upper|1,-2,-2")))[2] == [12, 12]


def test_a_negative_lower_bound_does_not_free_a_cell_that_cannot_be_negative():
    margins = [csv("g,value|a,0|b,7.5"), csv("h,value|p,3|q,4.5")]
    result = amounts(csv("g,h,lower|a,p,-5"), margins)
    assert bounds(result) == [[0, 0], [0, 0], [3, 3], [4.5, 4.5]]
