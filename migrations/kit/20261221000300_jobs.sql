-- `run_at` is when a job may next be claimed. Claiming pushes it past the job's timeout, which is
-- the lease, and it is NULL once the job has finished or failed for good.
CREATE TABLE jobs (
    account_id  BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    id          UUID NOT NULL,
    name        TEXT NOT NULL,
    payload     TEXT NOT NULL,
    language    TEXT NOT NULL,
    attempts    BIGINT NOT NULL DEFAULT 0,
    last_error  TEXT NOT NULL DEFAULT '',
    run_at      TIMESTAMPTZ,
    finished_at TIMESTAMPTZ,
    failed_at   TIMESTAMPTZ,
    created_at  TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (account_id, id)
);
CREATE INDEX jobs_by_time ON jobs (run_at) WHERE run_at IS NOT NULL;
CREATE INDEX jobs_by_turn ON jobs (account_id, run_at, id) WHERE run_at IS NOT NULL;
CREATE INDEX jobs_finished ON jobs (finished_at) WHERE finished_at IS NOT NULL;
CREATE INDEX jobs_failed ON jobs (failed_at) WHERE failed_at IS NOT NULL;
