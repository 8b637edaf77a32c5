CREATE TABLE projects (
    account_id  BIGINT NOT NULL REFERENCES accounts (id),
    id          UUID NOT NULL,
    name        TEXT NOT NULL,
    description TEXT,
    version     BIGINT NOT NULL,
    created_at  TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (account_id, id)
);
