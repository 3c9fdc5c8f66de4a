"""Hosts and ports, as people type them."""

import pytest

from custom_components.kron_konect.device.wire.endpoint import (
    SerialEndpoint,
    TcpEndpoint,
)
from custom_components.kron_konect.device.wire.errors import InvalidHostError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" 192.168.0.7 ", "192.168.0.7:502"),
        ("tcp://meter:5020", "meter:5020"),
        ("TCP://Meter.Local./", "meter.local:502"),
        ("socket://meter:23", "meter:23"),
        ("meter:5020", "meter:5020"),
        ("[::1]", "[::1]:502"),
        ("[::1]:5020", "[::1]:5020"),
        ("0:0:0:0:0:0:0:1", "[::1]:502"),
        ("FE80::A", "[fe80::a]:502"),
    ],
)
def test_host_is_understood(text, expected):
    assert str(TcpEndpoint.parse(text, 502)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "",
        "two words",
        "http://meter",
        "meter/status",
        "me@meter",
        "meter:0",
        "meter:70000",
        "meter:port",
        "192.168.0.256",
        "192.168.000.007",
        "192.168.0",
        "[::1",
        "a..b",
        "/dev/ttyUSB0",
    ],
)
def test_host_is_refused(text):
    with pytest.raises(InvalidHostError):
        TcpEndpoint.parse(text, 502)


async def test_spellings_of_one_address_share_an_alias():
    address = await TcpEndpoint("127.0.0.1", 502).aliases()
    assert address & await TcpEndpoint("localhost", 502).aliases()
    assert address & await SerialEndpoint("socket://LOCALHOST:502").aliases()
    assert not address & await TcpEndpoint("localhost", 503).aliases()


async def test_a_link_to_a_port_shares_an_alias_with_it(tmp_path):
    (link := tmp_path / "by-id").symlink_to(port := tmp_path / "tty")
    assert (
        await SerialEndpoint(str(link)).aliases()
        & await SerialEndpoint(str(port)).aliases()
    )


async def test_a_url_is_not_resolved_as_a_path(wire):
    endpoint = wire.SerialEndpoint("esphome://proxy?key=secret")
    assert await endpoint.aliases() == {"esphome://proxy?key=secret"}
    assert str(endpoint) == "esphome://proxy"
