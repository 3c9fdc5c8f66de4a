-- An archive as format 1 writes it. Never edit this: every release must open it.
BEGIN TRANSACTION;
CREATE TABLE hours (
        key TEXT NOT NULL,
        start INTEGER NOT NULL,
        amount REAL NOT NULL,
        samples INTEGER NOT NULL,
        low REAL NOT NULL,
        high REAL NOT NULL,
        last REAL NOT NULL,
        PRIMARY KEY (key, start)
    ) WITHOUT ROWID;
INSERT INTO "hours" VALUES('active_energy_import',1772452800,10.0,1,100.0,100.0,100.0);
INSERT INTO "hours" VALUES('active_energy_import',1772456400,4.0,4,101.0,104.0,104.0);
INSERT INTO "hours" VALUES('active_energy_import',1772460000,2.0,2,105.0,106.0,106.0);
INSERT INTO "hours" VALUES('voltage_l1',1772370000,127.5,1,127.5,127.5,127.5);
CREATE TABLE prices (since INTEGER PRIMARY KEY, price REAL);
INSERT INTO "prices" VALUES(0,0.9);
CREATE TABLE progress (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "progress" VALUES('hours','{"run": 2, "position": 6, "time": 1772461800, "latest": 1772461800, "resumed_at": 1772456400, "steps": 0, "spacing": 900.0, "changed_from": 1772370000, "totals": {"active_energy_import": {"time": 1772461800, "value": 106.0, "doubt": null}}}');
CREATE TABLE records (
        run INTEGER NOT NULL REFERENCES runs,
        position INTEGER NOT NULL,
        raw BLOB,
        time INTEGER,
        trusted INTEGER NOT NULL,
        PRIMARY KEY (run, position)
    ) WITHOUT ROWID;
INSERT INTO "records" VALUES(1,0,X'000010192600FF4200B44286',1772370000,1);
INSERT INTO "records" VALUES(2,0,X'0000101A2600C8425AFF',1772456400,1);
INSERT INTO "records" VALUES(2,1,X'0015101A2600CA4271FF',1772457300,1);
INSERT INTO "records" VALUES(2,2,X'0030101A2600CC428EFF',1772458200,1);
INSERT INTO "records" VALUES(2,3,X'0045101A2600CE42A5FF',1772459100,1);
INSERT INTO "records" VALUES(2,4,X'0000111A2600D04263FF',1772460000,1);
INSERT INTO "records" VALUES(2,5,X'0015111A2600D2427AFF',1772460900,1);
INSERT INTO "records" VALUES(2,6,X'0030111A2600D44297FF',1772461800,1);
CREATE TABLE runs (
        id INTEGER PRIMARY KEY,
        keys TEXT NOT NULL,
        capacities TEXT NOT NULL,
        interval INTEGER NOT NULL,
        start INTEGER NOT NULL
    );
INSERT INTO "runs" VALUES(1,'["voltage_l1", "active_energy_import"]','[1365, 682, 682, 2730, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461, 5461]',15,0);
INSERT INTO "runs" VALUES(2,'["active_energy_import"]','[1638, 819, 819, 3276, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553, 6553]',15,0);
CREATE TABLE unconfirmed (position INTEGER PRIMARY KEY, raw BLOB NOT NULL);
CREATE INDEX records_by_time ON records (run, time);
COMMIT;
PRAGMA application_id = 1265790830;
PRAGMA user_version = 1;
