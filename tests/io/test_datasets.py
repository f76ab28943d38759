import functools
import hashlib
import http.server
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from demultiple import InputError
from demultiple.io import datasets

SUM = hashlib.sha256(b"right").hexdigest()


@pytest.fixture(autouse=True)
def own_data(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("DEMULTIPLE_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for folder, content in ("a", b"wrong"), ("b/deep", b"right"):
        Path("data", folder).mkdir(parents=True)
        Path("data", folder, "model.bin").write_bytes(content)


def test_files_are_found_by_name_and_checksum():
    assert datasets.find("model.bin", SUM).read_bytes() == b"right"
    with pytest.raises(InputError, match="checksum differs"):
        datasets.find("model.bin", "0" * 64)
    with pytest.raises(InputError, match="reproduce fetch"):
        datasets.find("sigsbee.npz")


def test_a_download_lands_only_with_the_right_checksum():
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory="data")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        file = datasets.PublicFile("model.bin", SUM, f"{address}/a/model.bin", "", "", "")
        try:
            with pytest.raises(InputError, match="by hand"):
                datasets.download(file)
            assert not list(datasets.download_folder().iterdir())
            path = datasets.download(replace(file, url=f"{address}/b/deep/model.bin"))
        finally:
            server.shutdown()
    assert path.read_bytes() == b"right"
