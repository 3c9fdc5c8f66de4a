-- An archive as release 69e43c9 wrote it. Never edit this: every release must open it.
PRAGMA application_id = 1265790830;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE bookmarks (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "bookmarks" VALUES('price_option','0.5');
INSERT INTO "bookmarks" VALUES('utc_offset','null');
INSERT INTO "bookmarks" VALUES('uncut','null');
INSERT INTO "bookmarks" VALUES('derived_from','{"pieces": [[1, 0, 10800, false], [1, 7, 10800, false]], "tariffs": [[0, "{\"price\": 0.5, \"surcharge\": 0}"], [1772463600, "{\"price\": 1.0, \"peak_price\": 2.0, \"peak_start\": \"18:00\", \"peak_minutes\": 180, \"surcharge\": 0}"]], "series": ["America/Sao_Paulo", true, false]}');
INSERT INTO "bookmarks" VALUES('underived','null');
CREATE TABLE hours (
    key TEXT NOT NULL,
    start INTEGER NOT NULL,
    amount REAL,
    low REAL,
    high REAL,
    reading REAL,
    written REAL,
    kept REAL,
    PRIMARY KEY (key, start)
) WITHOUT ROWID;
INSERT INTO "hours" VALUES('active_energy_import',1772420400,0.5,NULL,NULL,100.5,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772424000,0.5,NULL,NULL,101.0,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772427600,0.5,NULL,NULL,101.5,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772431200,0.5,NULL,NULL,102.0,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772434800,0.5,NULL,NULL,102.5,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772438400,0.5,NULL,NULL,103.0,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772478000,0.0,NULL,NULL,213.5,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772481600,0.5,NULL,NULL,214.0,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772485200,0.5,NULL,NULL,214.5,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772488800,0.5,NULL,NULL,215.0,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772492400,0.5,NULL,NULL,215.5,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772496000,0.5,NULL,NULL,216.0,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772499600,0.5,NULL,NULL,216.5,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import',1772503200,0.5,NULL,NULL,217.0,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772420400,0.25,NULL,NULL,NULL,0.25,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772424000,0.25,NULL,NULL,NULL,0.25,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772427600,0.25,NULL,NULL,NULL,0.25,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772431200,0.25,NULL,NULL,NULL,0.25,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772434800,0.25,NULL,NULL,NULL,0.25,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772438400,0.25,NULL,NULL,NULL,0.25,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772478000,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772481600,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772485200,1.0,NULL,NULL,NULL,1.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772488800,1.0,NULL,NULL,NULL,1.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772492400,1.0,NULL,NULL,NULL,1.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772496000,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772499600,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_cost',1772503200,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772420400,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772424000,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772427600,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772431200,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772434800,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772438400,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772478000,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772481600,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772485200,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772488800,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772492400,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772496000,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772499600,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_off_peak',1772503200,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772420400,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772424000,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772427600,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772431200,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772434800,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772438400,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772478000,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772481600,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772485200,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772488800,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772492400,0.5,NULL,NULL,NULL,0.5,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772496000,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772499600,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_peak',1772503200,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772420400,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772424000,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772427600,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772431200,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772434800,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772438400,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772478000,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772481600,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772485200,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772488800,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772492400,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772496000,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772499600,0.0,NULL,NULL,NULL,0.0,NULL);
INSERT INTO "hours" VALUES('active_energy_import_shoulder',1772503200,0.0,NULL,NULL,NULL,0.0,NULL);
CREATE TABLE live_totals (
    key TEXT NOT NULL,
    time INTEGER NOT NULL,
    value REAL NOT NULL,
    PRIMARY KEY (key, time)
) WITHOUT ROWID;
INSERT INTO "live_totals" VALUES('active_energy_export',1772420400,87.5);
INSERT INTO "live_totals" VALUES('active_energy_import',1772420400,100.0);
CREATE TABLE notes (
    key TEXT NOT NULL,
    event TEXT NOT NULL,
    start INTEGER NOT NULL,
    end INTEGER NOT NULL,
    amount REAL NOT NULL
);
INSERT INTO "notes" VALUES('active_energy_import','NOT_ENERGY',1772442000,1772481600,110.5);
INSERT INTO "notes" VALUES('active_energy_import','POWER_CUT',1772442000,1772478000,0.0);
CREATE TABLE records (
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL,
    raw BLOB, refusals INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (run, position)
) WITHOUT ROWID;
INSERT INTO "records" VALUES(1,0,X'0000001A2600C8424AFF',0);
INSERT INTO "records" VALUES(1,1,X'0000011A2600C9424CFF',0);
INSERT INTO "records" VALUES(1,2,X'0000021A2600CA424EFF',0);
INSERT INTO "records" VALUES(1,3,X'0000031A2600CB4250FF',0);
INSERT INTO "records" VALUES(1,4,X'0000041A2600CC4252FF',0);
INSERT INTO "records" VALUES(1,5,X'0000051A2600CD4254FF',0);
INSERT INTO "records" VALUES(1,6,X'0000061A2600CE4256FF',0);
INSERT INTO "records" VALUES(1,7,X'0000171A268055436FFF',0);
INSERT INTO "records" VALUES(1,8,X'0000181A26005643F1FF',0);
INSERT INTO "records" VALUES(1,9,X'0000191A2680564372FF',0);
INSERT INTO "records" VALUES(1,10,X'0080001A260057435AFF',0);
INSERT INTO "records" VALUES(1,11,X'0080011A26805743DBFF',0);
INSERT INTO "records" VALUES(1,12,X'0080021A260058435DFF',0);
INSERT INTO "records" VALUES(1,13,X'0080031A26805843DEFF',0);
INSERT INTO "records" VALUES(1,14,X'0000001B26005943DDFF',0);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    keys TEXT NOT NULL,
    capacities TEXT NOT NULL,
    interval INTEGER NOT NULL,
    start INTEGER NOT NULL
);
INSERT INTO "runs" VALUES(1,'["active_energy_import"]','[1638, 819, 819, 3276, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553]',60,0);
CREATE TABLE series (key TEXT PRIMARY KEY, changed_from INTEGER, sending_from INTEGER);
INSERT INTO "series" VALUES('active_energy_import',NULL,NULL);
INSERT INTO "series" VALUES('active_energy_import_cost',NULL,NULL);
INSERT INTO "series" VALUES('active_energy_import_peak',NULL,NULL);
INSERT INTO "series" VALUES('active_energy_import_shoulder',NULL,NULL);
INSERT INTO "series" VALUES('active_energy_import_off_peak',NULL,NULL);
CREATE TABLE sightings (
    id INTEGER PRIMARY KEY,
    start_id INTEGER NOT NULL,
    time REAL NOT NULL,
    clock REAL NOT NULL,
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL
);
INSERT INTO "sightings" VALUES(1,245005273823198,1772442000.0,1772431200.0,1,6);
INSERT INTO "sightings" VALUES(2,245005273823198,1772506800.0,1772496000.0,1,14);
CREATE TABLE stretches (
    run INTEGER NOT NULL,
    first INTEGER NOT NULL,
    first_stamp INTEGER NOT NULL,
    last INTEGER NOT NULL,
    last_stamp INTEGER NOT NULL,
    interval INTEGER NOT NULL,
    follows_use INTEGER NOT NULL,
    PRIMARY KEY (run, first)
) WITHOUT ROWID;
INSERT INTO "stretches" VALUES(1,0,1772409600,6,1772431200,3600,0);
INSERT INTO "stretches" VALUES(1,7,1772470800,14,1772496000,3600,1);
CREATE TABLE tariffs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    since INTEGER NOT NULL UNIQUE,
    terms TEXT NOT NULL
);
INSERT INTO "tariffs" VALUES(1,0,'{"price": 0.5, "surcharge": 0}');
INSERT INTO "tariffs" VALUES(2,1772463600,'{"price": 1.0, "peak_price": 2.0, "peak_start": "18:00", "peak_minutes": 180, "surcharge": 0}');
CREATE TABLE unconfirmed (position INTEGER PRIMARY KEY, raw BLOB NOT NULL);
CREATE INDEX notes_by_time ON notes (key, start);
CREATE INDEX refused_records ON records (run, position, refusals) WHERE refusals
;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('tariffs',2);
COMMIT;
