"""The PVGIS download, against a server on this machine."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from gisdistrict.demand import download_pvgis
from gisdistrict.demand.weather import load_weather
from gisdistrict.errors import InputError
from tests.demand.samples import LATITUDE, LONGITUDE, pvgis_csv, pvgis_json, write


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.server.body.encode())

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status, server.body = [], 200, pvgis_json()
        server.url = f"http://127.0.0.1:{server.server_port}/api"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def shortened():
    document = json.loads(pvgis_json())
    del document["outputs"]["tmy_hourly"][2000:]
    return json.dumps(document)


def test_the_saved_file_is_the_year_that_was_served(server, tmp_path):
    saved = load_weather(download_pvgis(LATITUDE, LONGITUDE, tmp_path / "a.csv", server.url), LATITUDE, LONGITUDE)
    served = load_weather(write(tmp_path / "b.csv", pvgis_csv()), LATITUDE, LONGITUDE)
    assert server.asked == ["/api/tmy?lat=50.0&lon=7.5&outputformat=json"]
    assert saved.global_w_m2 == pytest.approx(served.global_w_m2)
    assert saved.temperature_c == pytest.approx(served.temperature_c)


@pytest.mark.parametrize(
    ("status", "body", "message"),
    [
        (400, lambda: '{"message": "Location over the sea"}', "over the sea"),
        (503, lambda: "busy", "503"),
        (200, lambda: "<html>Sign in</html>", "PVGIS gave no weather"),
        (200, shortened, "2,000 of"),
    ],
)
def test_a_failure_is_explained_and_leaves_the_old_file(server, tmp_path, status, body, message):
    server.status, server.body = status, body()
    old = write(tmp_path / "year.csv", "old")
    with pytest.raises(InputError, match=message):
        download_pvgis(LATITUDE, LONGITUDE, old, server.url)
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "old"


def test_metres_for_degrees_and_a_missing_folder_are_named(server, tmp_path):
    with pytest.raises(InputError, match="Give degrees"):
        download_pvgis(5_600_000, 300_000, tmp_path / "year.csv", server.url)
    assert server.asked == []
    with pytest.raises(InputError, match="cannot be written"):
        download_pvgis(LATITUDE, LONGITUDE, tmp_path / "absent" / "year.csv", server.url)
