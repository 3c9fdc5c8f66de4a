"""The client's side of RFC 2217: a serial port behind a Telnet connection.

serialx has one too, but it hides its socket, which must be closed with a reset
(see sockets.py). It also waits for replies that pyserial's server never sends.
"""

import re

from .endpoint import SerialEndpoint

_IAC = b"\xff"
_WILL, _WONT, _DO, _DONT = b"\xfb", b"\xfc", b"\xfd", b"\xfe"
_BINARY, _NO_GO_AHEAD, _COM_PORT = b"\x00", b"\x03", b"\x2c"
_SPEED, _DATA_BITS, _PARITY, _STOP_BITS, _CONTROL = 1, 2, 3, 4, 5
_NO_FLOW_CONTROL = b"\x01"
# A server confirms a setting under its number plus this.
_CONFIRMED = 100
_OFFERS = (_WILL + _BINARY, _DO + _BINARY, _WILL + _COM_PORT)
_ANSWERS = {_DO: (_WILL, _WONT), _WILL: (_DO, _DONT)}
_TOKEN = re.compile(
    rb"(?P<data>[^\xff]+)|\xff(?:(?P<escaped>\xff)|(?P<option>[\xfb-\xfe].)"
    rb"|\xfa(?P<message>(?:[^\xff]|\xff\xff)*+)\xff[^\xff]|[^\xfa-\xff])",
    re.DOTALL,
)
# No message is longer. The rest of one that never ends is dropped.
_LONGEST_MESSAGE = 1024


def escape(data: bytes) -> bytes:
    """Return data in the form in which it travels."""
    return data.replace(_IAC, _IAC + _IAC)


class Rfc2217:
    """Sets the remote port up, and separates data from Telnet's own messages."""

    greeting = b"".join(_IAC + offer for offer in _OFFERS)

    def __init__(self, endpoint: SerialEndpoint) -> None:
        """Start as if the greeting had been sent."""
        self._wanted = {
            _SPEED: endpoint.baudrate.to_bytes(4),
            _DATA_BITS: bytes([8]),
            _PARITY: bytes([1 + "NOE".index(endpoint.parity)]),
            _STOP_BITS: bytes([endpoint.stop_bits]),
        }
        self._confirmed: dict[int, bytes] = {}
        self._said = set(_OFFERS)
        self._has_sent_settings = False
        self._unread = b""

    @property
    def has_answered(self) -> bool:
        """Return whether the server has replied to each setting."""
        return self._wanted.keys() <= self._confirmed.keys()

    @property
    def has_agreed(self) -> bool:
        """Return whether the remote port took each setting."""
        return self._wanted.items() <= self._confirmed.items()

    def receive(self, received: bytes) -> tuple[bytes, bytes]:
        """Return the port's data among the bytes, and what to answer the server."""
        unread, position = self._unread + received, 0
        data, answer = bytearray(), bytearray()
        while token := _TOKEN.match(unread, position):
            position = token.end()
            data += token["data"] or token["escaped"] or b""
            if option := token["option"]:
                answer += self._answer(option[:1], option[1:])
            elif (message := token["message"] or b"")[:1] == _COM_PORT and message[1:]:
                value = message[2:].replace(_IAC + _IAC, _IAC)
                self._confirmed[message[1] - _CONFIRMED] = value
        self._unread = unread[position:][-_LONGEST_MESSAGE:]
        return bytes(data), bytes(answer)

    def _answer(self, verb: bytes, option: bytes) -> bytes:
        if (verb, option) == (_DO, _COM_PORT) and not self._has_sent_settings:
            self._has_sent_settings = True
            settings = {_CONTROL: _NO_FLOW_CONTROL, **self._wanted}
            return b"".join(
                b"\xff\xfa%b%c%b\xff\xf0" % (_COM_PORT, number, escape(value))
                for number, value in settings.items()
            )
        if verb not in _ANSWERS:
            return b""
        yes, no = _ANSWERS[verb]
        answer = (yes if option in (_BINARY, _NO_GO_AHEAD, _COM_PORT) else no) + option
        # Each is said once, or two polite peers would go on for ever.
        if answer in self._said:
            return b""
        self._said.add(answer)
        return _IAC + answer
