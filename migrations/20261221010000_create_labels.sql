CREATE TABLE labels (
    account_id BIGINT NOT NULL REFERENCES accounts (id),
    id         UUID NOT NULL,
    name       TEXT NOT NULL,
    version    BIGINT NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (account_id, id),
    UNIQUE (id),
    UNIQUE (account_id, name)
);
