from pathlib import Path

import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from support.pages import blocks, page

TUTORIAL = "docs/tutorials/notebook.md"


@pytest.fixture
def run_cell(tmp_path_factory, monkeypatch):
    """Run code in a Jupyter kernel of this Python without ipywidgets, and return what it shows."""
    home = tmp_path_factory.mktemp("jupyter")
    monkeypatch.setenv("IPYTHONDIR", str(home))
    manager = KernelManager(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        connection_file=str(home / "kernel.json"),
        ip="127.0.0.1",
    )
    manager.start_kernel()
    client = manager.client()

    def run(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=600)
        assert reply["content"]["status"] == "ok", "\n".join(reply["content"]["traceback"])
        results = (own["content"] for own in messages if own["msg_type"] == "execute_result")
        return next(results, {"data": {}})["data"]

    try:
        client.start_channels()
        client.wait_for_ready(timeout=120)
        run("import sys; sys.modules['ipywidgets'] = None")
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_the_tutorial_runs_word_for_word_in_a_real_kernel(run_cell):
    cells = blocks(TUTORIAL, "python")
    assert len([line for line in cells[0].splitlines() if line]) == 5
    shown = [run_cell(cell) for cell in cells]
    assert "svg" in shown[0]["text/html"]
    assert f"It falls by {run_cell('round(-100 * change)')['text/plain']} %." in page(TUTORIAL)
    assert int(run_cell("hindcast.sizes['member']")["text/plain"]) > 20
    assert sorted(path.name for path in Path().iterdir()) == ["leaf.duckdb", "skill.svg"]


def test_the_tutorial_on_models_runs_word_for_word_in_a_real_kernel(run_cell):
    shown = [run_cell(cell) for cell in blocks("docs/tutorials/my-model.md", "python")]
    assert "airgr" in shown[-1]["text/plain"]
    assert "tank" in shown[-1]["text/plain"]
    assert float(run_cell("float(tank.scores['nse_log']['validation'])")["text/plain"]) > 0.7
