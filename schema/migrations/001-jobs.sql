-- A computation is one spec being solved; jobs are the requests for it. Times are microseconds
-- since 1970. Large values have tables of their own, since touching used_at rewrites its row.

CREATE TABLE computations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key BLOB UNIQUE, -- the cache key; NULL once it has failed or been cancelled
    status TEXT NOT NULL CHECK (status IN ('pending', 'done', 'failed', 'cancelled')),
    used_at INTEGER NOT NULL
);
CREATE INDEX computations_by_use ON computations (used_at);

CREATE TABLE specs (
    computation INTEGER PRIMARY KEY REFERENCES computations ON DELETE CASCADE,
    json TEXT NOT NULL
);

-- The result with its estimate and bound, or else the problem.
CREATE TABLE outcomes (
    computation INTEGER PRIMARY KEY REFERENCES computations ON DELETE CASCADE,
    http_status INTEGER NOT NULL,
    json TEXT NOT NULL
);

CREATE TABLE field_chunks (
    computation INTEGER NOT NULL REFERENCES computations ON DELETE CASCADE,
    position INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (computation, position)
);

CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    computation INTEGER NOT NULL REFERENCES computations ON DELETE CASCADE,
    cached INTEGER NOT NULL,
    cancelled INTEGER NOT NULL DEFAULT 0,
    created_at INTEGER NOT NULL,
    used_at INTEGER NOT NULL
);
CREATE INDEX jobs_by_computation ON jobs (computation);
CREATE INDEX jobs_by_use ON jobs (used_at);
