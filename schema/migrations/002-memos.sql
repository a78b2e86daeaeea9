-- Constants of the bounds that depend on a mesh alone, so that other loads find them.
CREATE TABLE memos (
    key TEXT NOT NULL UNIQUE,
    memo TEXT NOT NULL
);
