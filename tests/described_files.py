"""One small table in each self-describing format: area by sex, with two figures hidden."""

import json

from disclosure.readers import Upload

PX = """CHARSET="ANSI";
CODEPAGE="windows-1250";
STUB="area";
STUB[de]="Gebiet";
HEADING="sex";
VALUES("area")="Whole; land","North","Łó"
"dź","Ost";
VALUES[de]("Gebiet")="a","b","c","d";
VALUES("sex")="f","m";
CODES("area")="0","1","11","12";
HIERARCHIES("area")="0","0":"1","1":"11","1":"12";
ELIMINATION("area")="Whole; land";
ELIMINATION("sex")=YES;
NOTE="DATA=1 2;";
DATASYMBOL2="secret";
DATA=
9 20
9 20
".." 12
".." 8;
"""

DATASET = {
    "id": ["area", "sex"],
    "size": [3, 2],
    "dimension": {
        "area": {
            "category": {"index": {"n": 1, "TOT": 0, "s": 2}, "label": {"TOT": "Land", "n": "North", "s": "South"}}
        },
        "sex": {"category": {"index": ["f", "m"]}},
    },
    "value": [9, 20, None, 12, None, 8],
    "status": {"2": "c", "4": "c", "5": "p"},
}
JSONSTAT = json.dumps(DATASET, indent=1)

SDMX = """STRUCTURE,STRUCTURE_ID,ACTION,AREA,SEX,OBS_VALUE,OBS_STATUS,CONF_STATUS
dataflow,A:B(1.0),I,_T,F,9,A,F
dataflow,A:B(1.0),I,N,F,2,A,C
dataflow,A:B(1.0),I,Total,F,,A,D
"""

RDA = """<SEPARATOR> ";"
<SAFE> "ok"
area "9"
  <RECODEABLE> <TOTCODE> "All"
  <HIERARCHICAL>
  <HIERCODELIST> "C:\\work\\AREA.HRC"
  <HIERLEADSTRING> "+"
turnover
  <NUMERIC> <DECIMALS> 1
firms
  <FREQUENCY>
state
  <STATUS>
low
  <NUMERIC> <LOWERPL>
"""
TAB = '"";10,5;9;ok;0\n"*N";8,5;6;ok;0\n"*a";1,5;1;U;0,5\n"*b";7,0;5;M;0\n"*c";-;0;E;0\n"*9";2,0;3;ok;0\n'
HRC = "*N\n+*a\n+*b\n+*c\n"


def file(name, text, encoding="utf-8"):
    return Upload(name, text.encode(encoding))


def argus(tab=TAB, rda=RDA, hrc=HRC):
    return [file("t.tab", tab), file("t.rda", rda), file("area.hrc", hrc)]
