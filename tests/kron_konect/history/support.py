"""Looking into archives and exports as an owner's own tools would."""

from contextlib import closing
import csv
from datetime import datetime, timedelta
from pathlib import Path
import sqlite3

ENERGY, EXPORT, VOLTAGE, THD = 30201, 30205, 30011, 33001
POWER, DEMAND = 30035, 30211
CURRENT_RATIO, CONNECTION = 40003, 40006
START = datetime(2026, 3, 2, 10, 0)


def archive_path(rig):
    return Path(rig.hass.config.path("kron_konect", f"{rig.entry.unique_id}.db"))


def query(path, statement):
    with closing(sqlite3.connect(path, autocommit=True)) as database:
        return database.execute(statement).fetchall()


def restore(path, dump):
    with closing(sqlite3.connect(path, autocommit=True)) as database:
        database.executescript(dump.read_text())


def archived(rig):
    """The raw records, in the order written."""
    statement = "SELECT raw FROM records WHERE raw NOTNULL ORDER BY run, position"
    return [raw for (raw,) in query(archive_path(rig), statement)]


def log(rig, *rows, start=START, minutes=15):
    """Log rows of values at even steps; return the time of the next."""
    step = timedelta(minutes=minutes)
    for index, values in enumerate(rows):
        rig.meter.logger.log(
            start + index * step, values if isinstance(values, tuple) else [values]
        )
    return start + len(rows) * step


async def sync(rig):
    return (await rig.act("sync_mass_memory"))["new_records"]


def content(response):
    return Path(response["path"]).read_bytes()


async def exported(rig, **data):
    """Export, and return the rows of the file, header first."""
    response = await rig.act("export_mass_memory", **data)
    rows = list(csv.reader(content(response).decode().splitlines()))
    assert response["records"] == len(rows) - 1
    return rows
