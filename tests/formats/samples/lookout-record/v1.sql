PRAGMA application_id = 1182100855;
PRAGMA user_version = 1;
CREATE TABLE entries (
    id INTEGER PRIMARY KEY,
    wall_ms INTEGER NOT NULL,
    device TEXT NOT NULL,
    event TEXT NOT NULL,
    state TEXT NOT NULL,
    at_m REAL,
    detail TEXT NOT NULL
);
CREATE INDEX entries_by_time ON entries (wall_ms);
INSERT INTO entries VALUES (1, 1777636800000, '', 'started', '', NULL, '');
INSERT INTO entries VALUES (2, 1777636860000, 'gang', 'given', 'alarm', 6000.0, 'alarm 1M');
