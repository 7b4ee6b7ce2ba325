"""Real tables to try the audit on. Their sources and licences are also in datasets/README.md."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from disclosure.errors import InputError

__all__ = ["DATASETS", "Dataset", "load", "path"]


@dataclass(frozen=True)
class Dataset:
    name: str
    title: str
    description: str
    margins: tuple[tuple[str, ...], ...]  # a release worth auditing
    source: str
    licence: str


_ADULT = "Becker and Kohavi (1996), Adult, UCI Machine Learning Repository, doi:10.24432/C5XW20"

DATASETS = {
    dataset.name: dataset
    for dataset in (
        Dataset(
            "adult",
            "US adults by age, race, sex and income",
            "32,561 people from the US Census Bureau's 1994 survey data. A long table: at rare ages, its three-way "
            "margins give away people's incomes.",
            (("age", "race", "sex"), ("age", "race", "income"), ("age", "sex", "income"), ("race", "sex", "income")),
            _ADULT,
            "CC BY 4.0",
        ),
        Dataset(
            "occupations",
            "US adults by occupation, education and sex",
            "The same 32,561 people by their work and schooling. Two-way margins expose the rare combinations.",
            (("occupation", "education"), ("occupation", "sex"), ("education", "sex")),
            _ADULT,
            "CC BY 4.0",
        ),
        Dataset(
            "bulletin",
            "A bulletin of seven tables on US adults",
            "The same 32,561 people by ten variables. The tables are audited together, since each tells of the others.",
            (
                ("age", "sex"),
                ("education", "sex", "income"),
                ("occupation", "race"),
                ("native_country", "income"),
                ("marital_status", "relationship"),
                ("workclass", "occupation"),
                ("marital_status", "sex"),
            ),
            _ADULT,
            "CC BY 4.0",
        ),
        Dataset(
            "titanic",
            "People aboard the Titanic by class, sex, age and survival",
            "2,201 passengers and crew. A short table, small enough to check by hand.",
            (
                ("class", "sex", "age"),
                ("class", "sex", "survived"),
                ("class", "age", "survived"),
                ("sex", "age", "survived"),
            ),
            "British Board of Trade inquiry (1912), as in the R package causaldata",
            "MIT",
        ),
    )
}


def path(name: str) -> Path:
    """Return the table's CSV file, which has a column for each variable and one called `count`."""
    if name not in DATASETS:
        raise InputError(f'There is no bundled table "{name}". The tables are: {", ".join(DATASETS)}.')
    here = Path(__file__).resolve().parent
    folders = here / "files", here.parents[1] / "datasets"  # as installed, and in a checkout
    return next(file for folder in folders for file in folder.glob(f"{name}.csv*"))


def load(name: str) -> pd.DataFrame:
    """Return the table with one row a cell. The bulletin has rows only for cells that hold somebody."""
    return pd.read_csv(path(name), keep_default_na=False)
