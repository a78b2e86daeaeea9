-- Jobs that share a computation keep their own words. NULL if the spec had none.
ALTER TABLE jobs ADD COLUMN title TEXT;
ALTER TABLE jobs ADD COLUMN comment TEXT;
