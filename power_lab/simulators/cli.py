"""The `power-lab simulate` command."""

import argparse
import asyncio
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
import signal
import sys
from typing import Any

from . import sda
from .acf import AcfSimulator
from .device import Device, Endpoint
from .faults import FaultKind
from .konect.meter import HARDWARE, KonectMeter
from .konect.modbus_tcp import ModbusTcp
from .konect.rtu import RtuBus
from .konect.settings import BAUDRATES, FRAMINGS
from .pty_server import PtyServer
from .quirks import Quirks
from .tcp_server import TcpServer

# Not the demo's, so that a simulated meter can be added beside that one.
FIRST_SERIAL_NUMBER = 22000
KONECT_MODELS = {
    "Konect": 0xB0,
    "KS-3000": 0xF2,
    "Konect-120": 0xF3,
    "Konect-Plus": 0xF5,
}
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)

type Built = tuple[Endpoint, list[Device[Any]], str]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add one sub-command for each device."""
    devices = parser.add_subparsers(dest="device", required=True, title="devices")

    options = _add_device(devices, "sda", "an SDA conditioner", "serial", "tcp")
    options.add_argument("--model", choices=list(sda.MODELS), default="SDA2700")
    options.add_argument("--firmware", choices=sda.FIRMWARES, default="1.33")
    options.add_argument(
        "--lacks",
        nargs="+",
        choices=sda.FEATURES,
        default=(),
        help="features whose commands it ignores",
    )

    options = _add_device(devices, "acf", "an ACF conditioner", "serial", "tcp")
    options.add_argument("--banks", type=int, default=4, help="1 to 9 (default: 4)")
    options.add_argument(
        "--current", action="store_true", help="report each bank's current"
    )

    options = _add_device(
        devices, "konect", "Kron Konect meters", "serial", "tcp", "rtu_over_tcp"
    )
    options.add_argument("--firmware", default="6.7", help="(default: 6.7)")
    options.add_argument(
        "--decimal-firmware", action="store_true", help="send 6.7 as 67, not as 0x67"
    )
    options.add_argument(
        "--model",
        choices=list(KONECT_MODELS),
        default="Konect",
        help="what it says it is",
    )
    options.add_argument(
        "--hardware",
        nargs="*",
        choices=HARDWARE,
        default=HARDWARE[:3],
        help="optional modules (default: the first three)",
    )
    options.add_argument("--meters", type=int, default=1, help="how many share the bus")
    options.add_argument(
        "--unit-id",
        type=int,
        help="the first meter's address (default: 254; 255 for tcp; 1 for several)",
    )
    options.add_argument("--baudrate", type=int, choices=BAUDRATES, default=9600)
    options.add_argument("--framing", choices=FRAMINGS, default="8N2")
    options.add_argument(
        "--days", type=int, default=7, help="days of records to start with (default: 7)"
    )


def _add_device(
    devices: Any, name: str, summary: str, *transports: str
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = devices.add_parser(
        name, help=summary, description=f"Simulate {summary} until Ctrl-C."
    )
    parser.add_argument(
        "--transport",
        choices=transports,
        help="serial is a pseudo-terminal (default: serial, or tcp with --port)",
    )
    place = parser.add_mutually_exclusive_group()
    place.add_argument("--port", type=int, help="loopback port (default: a free one)")
    place.add_argument("--path", type=Path, help="where the serial port appears")
    parser.add_argument(
        "--line-speed", action="store_true", help="take as long as the real wire"
    )
    parser.add_argument(
        "--fixed", action="store_true", help="keep the readings from moving"
    )
    parser.add_argument(
        "--fault",
        action="append",
        default=[],
        metavar="KIND[,NAME=VALUE...]",
        help=f"such as late,seconds=2,rate=0.05; kinds: {', '.join(FaultKind)}",
    )
    parser.add_argument("--seed", type=int, default=0, help="for random faults")
    parser.add_argument("--echo", action="store_true", help="send each request back")
    parser.add_argument(
        "--deaf-for",
        type=_seconds,
        default=0,
        metavar="SECONDS",
        help="lose what comes so soon after a connection, or an opening of the port",
    )
    parser.add_argument(
        "--pause-after-reply",
        type=_seconds,
        default=0,
        metavar="SECONDS",
        help="lose a request that comes so soon after a reply",
    )
    parser.add_argument(
        "--replies-to-all", action="store_true", help="give every socket every reply"
    )
    parser.add_argument(
        "--one-client", action="store_true", help="reset a second socket"
    )
    return parser


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if (seconds := float(text)) >= 0:
            return seconds
    raise argparse.ArgumentTypeError(f"give 0 or more seconds, not {text!r}")


def _build_sda(args: argparse.Namespace) -> Built:
    device = sda.SdaSimulator(
        args.model, args.firmware, lacks=args.lacks, moving=not args.fixed
    )
    return device, [device], f"{args.model}, firmware {args.firmware}"


def _build_acf(args: argparse.Namespace) -> Built:
    device = AcfSimulator(
        args.banks, reports_current=args.current, moving=not args.fixed
    )
    return device, [device], f"ACF, banks: {args.banks}"


def _build_konect(args: argparse.Namespace) -> Built:
    modbus_tcp = args.transport == "tcp"
    if not 1 <= args.meters <= 247:
        raise ValueError(f"--meters is 1 to 247, not {args.meters}")
    if modbus_tcp and args.meters > 1:
        raise ValueError("Modbus TCP serves one meter: use --transport rtu_over_tcp")
    if not 0 <= args.days <= 3650:
        raise ValueError(f"--days is 0 to 3650, not {args.days}")
    first = args.unit_id
    if first is None:
        first = 255 if modbus_tcp else 254 if args.meters == 1 else 1
    meters = [
        KonectMeter(
            FIRST_SERIAL_NUMBER + index,
            first + index,
            firmware=args.firmware,
            hardware=args.hardware,
            baudrate=args.baudrate,
            framing=args.framing,
            moving=not args.fixed,
            zone=None,
            model=KONECT_MODELS[args.model],
            decimal_firmware=args.decimal_firmware,
        )
        for index in range(args.meters)
    ]
    for meter in meters:
        meter.logger.backfill(timedelta(days=args.days))
    if modbus_tcp:
        meters[0].tcp_unit_id = first
        return ModbusTcp(meters[0]), [*meters], f"Konect, Modbus TCP, unit id {first}"
    units = f"id {first}" if args.meters == 1 else f"ids {first}-{meters[-1].unit_id}"
    line = f"{args.baudrate} {args.framing}"
    return RtuBus(*meters), [*meters], f"Konect, Modbus RTU, {line}, unit {units}"


_KONECT_FAULTS = (FaultKind.ENERGY_DIP, FaultKind.ENERGY_SPIKE)
_BUILDERS = {"sda": _build_sda, "acf": _build_acf, "konect": _build_konect}


def _prepare(args: argparse.Namespace) -> tuple[PtyServer | TcpServer, str]:
    args.transport = args.transport or ("serial" if args.port is None else "tcp")
    serial = args.transport == "serial"
    if (args.port if serial else args.path) is not None:
        flag = "--port" if serial else "--path"
        raise ValueError(f"{flag} does not go with --transport {args.transport}")
    if not 0 <= (args.port or 0) <= 65535:
        raise ValueError(f"--port is 0 to 65535, not {args.port}")
    endpoint, devices, description = _BUILDERS[args.device](args)
    for index, device in enumerate(devices):
        device.faults.random.seed(args.seed + index)
        for text in args.fault:
            device.faults.parse(text)
    for fault in devices[0].faults.pending:
        if args.device != "konect" and fault.kind in _KONECT_FAULTS:
            raise ValueError(f"Only the Konect has the fault {fault.kind}")
    if serial and (args.replies_to_all or args.one_client):
        raise ValueError("--replies-to-all and --one-client need a TCP transport")
    quirks = Quirks(
        args.echo,
        args.deaf_for,
        args.pause_after_reply,
        args.replies_to_all,
        args.one_client,
    )
    options = {"line_speed": args.line_speed, "quirks": quirks}
    if serial:
        return PtyServer(endpoint, args.path, **options), description
    # A gateway keeps its speed when a meter behind it takes another.
    line = endpoint.meters[0].line if isinstance(endpoint, RtuBus) else None
    return TcpServer(endpoint, args.port or 0, line=line, **options), description


async def run(args: argparse.Namespace) -> int:
    """Serve until Ctrl-C, and return the exit status."""
    try:
        server, description = _prepare(args)
    except ValueError as error:
        sys.stderr.write(f"error: {error}\n")
        return 2
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    for number in STOP_SIGNALS:
        loop.add_signal_handler(number, stop.set)
    try:
        async with server:
            sys.stdout.write(f"{description}\nServing on {server} (Ctrl-C stops it)\n")
            sys.stdout.flush()
            await stop.wait()
    except OSError as error:
        sys.stderr.write(f"error: cannot serve on {server}: {error.strerror}\n")
        return 1
    finally:
        for number in STOP_SIGNALS:
            loop.remove_signal_handler(number)
    return 0
