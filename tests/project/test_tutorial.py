"""The tutorial runs from top to bottom, and shows the outputs that it gives.

To store new outputs in it, run `PYTHONPATH=tests/support python tests/project/test_tutorial.py`.
"""

from __future__ import annotations

import os
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from places import ROOT

TUTORIAL = ROOT / "docs" / "tutorial.ipynb"


def executed() -> Any:
    notebook = nbformat.read(TUTORIAL, as_version=4)
    # With no directory to look in, the only kernel is that of the running interpreter.
    kernel = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    with TemporaryDirectory() as directory, pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", directory)
        if os.name == "posix":  # Sockets in a private directory, so that no port is opened.
            kernel.transport, kernel.ip = "ipc", f"{directory}/kernel"
        client = NotebookClient(notebook, kernel, timeout=120, record_timing=False, coalesce_streams=True)
        client.execute(cwd=directory, cleanup_kc=True)
    notebook.metadata.language_info = {"name": "python"}
    return notebook


def displays(notebook: Any) -> list[dict[str, str]]:
    return [output.data for cell in notebook.cells for output in cell.get("outputs", ()) if "data" in output]


def test_the_tutorial_runs() -> None:
    fresh = displays(executed())
    assert {"text/latex", "image/svg+xml"} <= {kind for display in fresh for kind in display}
    stored = displays(nbformat.read(TUTORIAL, as_version=4))
    assert stored == fresh, "the stored outputs are out of date: run this file as a script"


if __name__ == "__main__":
    nbformat.write(executed(), TUTORIAL)
