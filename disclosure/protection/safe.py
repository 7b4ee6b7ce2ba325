"""What every release that has passed its audit offers, whether it was made from a true table or from a draft."""

import html
import io
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping

import pandas as pd

from disclosure.errors import KEYWORDS, Face
from disclosure.protection.cost import Cost
from disclosure.protection.folder import LAYOUT, PUBLIC, save_release
from disclosure.settings import Way


class SafeFiles(ABC):
    way: Way
    cost: Cost
    layout: Mapping[str, bytes]

    @property
    @abstractmethod
    def public(self) -> dict[str, bytes]: ...

    @property
    @abstractmethod
    def confidential(self) -> dict[str, bytes]: ...

    @abstractmethod
    def summary(self, most: int | None = None, face: Face = KEYWORDS) -> str: ...

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each public table as text, by the name of its file."""
        files = {name: io.BytesIO(data) for name, data in self.public.items() if name.endswith(".csv")}
        return {name: pd.read_csv(file, dtype=str, keep_default_na=False) for name, file in files.items()}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write `public/` and `confidential/` in the folder, in place of an earlier run's files and of no others."""
        save_release(folder, self.public, self.confidential, self.layout)

    def by_path(self) -> dict[str, bytes]:
        """Return all that may be published, by its path in the folder."""
        files = {f"{PUBLIC}/{name}": data for name, data in self.public.items()}
        return files | {f"{PUBLIC}/{LAYOUT}/{name}": data for name, data in self.layout.items()}

    def _headline(self) -> list[str]:
        return [f"Safe by {self.way}: the audit of the public files has no finding.", str(self.cost)]

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} by {self.way}. {self.cost}>"

    def _repr_html_(self) -> str:
        return f'<pre class="tex2jax_ignore mathjax_ignore">{html.escape(self.summary())}</pre>'
