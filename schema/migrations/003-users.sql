-- A user is a name. A revoked token stays, so that a server never falls open again.
CREATE TABLE tokens (
    hash BLOB PRIMARY KEY, -- SHA-256
    name TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    revoked INTEGER NOT NULL DEFAULT 0
) WITHOUT ROWID;

ALTER TABLE jobs ADD COLUMN owner TEXT NOT NULL DEFAULT ''; -- empty while there are no tokens
CREATE INDEX jobs_by_owner ON jobs (owner);

-- The estimate that a pending computation is scheduled by.
ALTER TABLE computations ADD COLUMN small INTEGER NOT NULL DEFAULT 0;
ALTER TABLE computations ADD COLUMN megabytes INTEGER NOT NULL DEFAULT 0;

-- A sweep. Its plan lists the values and the job of each row; it goes with the last of its jobs.
CREATE TABLE batches (
    id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    plan TEXT NOT NULL
);
ALTER TABLE jobs ADD COLUMN batch TEXT;
CREATE INDEX jobs_by_batch ON jobs (batch) WHERE batch IS NOT NULL;
CREATE TRIGGER drop_empty_batch AFTER DELETE ON jobs WHEN old.batch IS NOT NULL BEGIN
    DELETE FROM batches
     WHERE id = old.batch AND NOT EXISTS (SELECT 1 FROM jobs WHERE batch = old.batch);
END;
