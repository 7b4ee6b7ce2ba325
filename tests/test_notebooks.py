import sys
from pathlib import Path

import nbformat
import pytest
from jupyter_client import KernelManager
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
PLOTLY = "application/vnd.plotly.v1+json"
# What the prose of each notebook says that its outputs show, in order.
CLAIMS = {
    "first_audit": ["Not safe: 220 cells exposed", "is exactly", "Safe: the audit has", "Safe by suppression"],
    "published_release": ["exposed", "is exactly", "Safe by suppression", "2 figures exposed", "Safe: the audit has"],
    "how_it_works": ["after the step", "linear_lower", "is exactly 1"],
    "library_tour": [],
}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_clean_and_runs_to_what_it_claims(path, tmp_path, monkeypatch):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    kernel = KernelManager()
    kernel.kernel_spec.argv[0] = sys.executable
    NotebookClient(notebook, kernel, timeout=300).execute(cwd=str(tmp_path), cleanup_kc=True)

    shown = [output["data"] for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    figures = [data[PLOTLY] for data in shown if PLOTLY in data]
    assert figures or path.stem == "library_tour"
    assert all(figure["config"]["showSendToCloud"] is False for figure in figures)
    text = "".join(data.get("text/html") or data.get("text/plain", "") for data in shown)
    for claim in CLAIMS[path.stem]:
        assert claim in text
        text = text.partition(claim)[2]
