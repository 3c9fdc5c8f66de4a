"""The archive's file: backups, damage, full disks and other releases."""

import asyncio
from contextlib import closing
from pathlib import Path
import resource
import shutil
import sqlite3

import pytest

from custom_components.kron_konect import backup
from tests.kron_konect.rig import fails_with

from .support import (
    ENERGY,
    START,
    archive_path,
    archived,
    exported,
    log,
    query,
    restore,
    sync,
)
from .weeks import DAY, HOUR, summary

FORMAT_1 = Path(__file__).with_name("archive_format_1.sql")


async def test_a_backup_during_a_sync_gets_a_whole_file(hass, build, tmp_path):
    rig = await build(quantities=[ENERGY], line_speed=True)
    rig.meter.logger.fill(1200)
    await rig.add()
    job = asyncio.create_task(sync(rig))
    await asyncio.sleep(30)
    await backup.async_pre_backup(hass)
    path, copy = archive_path(rig), tmp_path / "copy.db"
    shutil.copy(path, copy)
    await asyncio.sleep(300)
    assert path.read_bytes() == copy.read_bytes()
    assert list(path.parent.iterdir()) == [path]
    assert rig.state("voltage_l1") == "127.0"
    await backup.async_post_backup(hass)
    assert await job == 1200
    assert query(copy, "PRAGMA integrity_check") == [("ok",)]

    # Restored, it is simply behind.
    shutil.copy(copy, path)
    await sync(rig)
    assert archived(rig) == rig.meter.memory.records()


async def test_a_backup_whose_end_is_never_announced(hass, rig):
    log(rig, 1, 2)
    await backup.async_pre_backup(hass)
    start = hass.loop.time()
    assert await sync(rig) == 2
    assert hass.loop.time() - start == pytest.approx(1800, abs=5)


async def test_a_backup_waits_for_a_write_and_does_not_hold_up_an_unload(hass, rig):
    log(rig, 1, 2)
    job = asyncio.create_task(sync(rig))
    await asyncio.sleep(0)
    await backup.async_pre_backup(hass)
    assert not backup.backup_gate(hass).writes
    await asyncio.sleep(5)
    await asyncio.wait_for(rig.unload(), 2)
    with fails_with("cancelled"):
        await job


@pytest.mark.parametrize("damage", ["text", "pages", "foreign"])
async def test_a_damaged_archive_is_set_aside(rig, damage):
    log(rig, 1, 2)
    await sync(rig)
    path = archive_path(rig)
    if damage == "foreign":
        path.unlink()
        query(path, "CREATE TABLE notes (text)")
    else:
        good = path.read_bytes()
        path.write_bytes(
            b"no database" * 99
            if damage == "text"
            else good[:4096].ljust(len(good), b"x")
        )
    damaged = path.read_bytes()

    await rig.reload(sync_history=True)
    assert rig.state("voltage_l1") == "127.0"
    aside = Path(rig.issue("archive_damaged").translation_placeholders["detail"])
    await asyncio.sleep(61)
    assert aside.read_bytes() == damaged
    assert archived(rig) == rig.meter.memory.records()
    assert (await rig.fix("archive_damaged"))["type"] == "create_entry"


@pytest.mark.parametrize("sync_history", [False, True])
async def test_an_archive_from_a_newer_release_is_left_alone(rig, sync_history):
    path = archive_path(rig)
    ((version,),) = query(path, "PRAGMA user_version")
    query(path, f"PRAGMA user_version = {version + 1}")
    before = path.read_bytes()
    log(rig, 1)
    await rig.reload(sync_history=sync_history, energy_price=1)
    assert rig.issue("archive_too_new")
    with fails_with("archive_too_new"):
        await rig.act("erase_mass_memory", confirm=True)
    assert (path.read_bytes(), rig.written()) == (before, [])
    assert rig.state("voltage_l1") == "127.0"

    query(path, f"PRAGMA user_version = {version}")
    await sync(rig)
    assert not rig.issue("archive_too_new")


async def test_a_full_disk_loses_nothing(rig):
    rig.meter.logger.fill(1500)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    # Writes fail as on a full disk once a file would pass this size.
    resource.setrlimit(
        resource.RLIMIT_FSIZE, (archive_path(rig).stat().st_size + 30_000, limits[1])
    )
    try:
        outcome = await asyncio.gather(sync(rig), return_exceptions=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert outcome[0].translation_key == "archive_unusable"
    assert rig.issue("archive_unusable")
    await rig.poll()
    assert rig.state("voltage_l1") == "127.0"

    await sync(rig)
    assert archived(rig) == rig.meter.memory.records()
    assert not rig.issue("archive_unusable")


async def test_an_archive_of_format_1_opens_whole(rig):
    path = archive_path(rig)
    path.unlink()
    restore(path, FORMAT_1)
    log(rig, *range(100, 110))
    assert await sync(rig) == 3
    rows = await exported(rig)
    assert rows[1] == ["2026-03-01T10:00:00-03:00", "127.5", "90", "true"]
    assert [row[2] for row in rows[2:]] == [str(n) for n in range(100, 110)]
    closed = "SELECT sum(amount) FROM hours WHERE key = 'active_energy_import'"
    assert query(path, closed) == [(pytest.approx(108 - 90),)]


async def test_an_archive_that_another_program_holds(rig):
    log(rig, 1, 2)
    with closing(sqlite3.connect(archive_path(rig), autocommit=True)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with fails_with("archive_unusable"):
            await sync(rig)
    assert await sync(rig) == 2


@pytest.mark.parametrize("is_syncing", [False, True])
async def test_questions_are_answered_during_a_backup(hass, build, is_syncing):
    rig = await (await build(quantities=[ENERGY], line_speed=True)).add()
    await rig.act("set_tariff", price=2)
    time = log(rig, *range(100, 105))
    # Copied, and not yet dated.
    await rig.act("export_mass_memory", start=START, end=time)
    log(rig, *range(105, 1105), start=time)
    early = asyncio.create_task(summary(rig, START, 20 * DAY))
    job = asyncio.create_task(sync(rig) if is_syncing else asyncio.sleep(0))
    await asyncio.sleep(5)
    await backup.async_pre_backup(hass)
    before = archive_path(rig).read_bytes()

    async with asyncio.timeout(1):
        assert (await early)["may_lack_records"]
        assert (await summary(rig, START, HOUR))["cost"]["total"] == 8
        assert len((await rig.act("get_tariffs"))["tariffs"]) == 1
        assert (await rig.act("create_report", start=START, end=time))["url"]
        assert len(await exported(rig, end=time)) == 6
        assert (await rig.act("export_mass_memory"))["may_lack_records"]
    assert archive_path(rig).read_bytes() == before
    await backup.async_post_backup(hass)
    await job
    assert (await summary(rig, START, 20 * DAY))["energy"]["import"] == 1004
