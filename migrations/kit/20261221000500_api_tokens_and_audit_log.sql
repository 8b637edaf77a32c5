CREATE TABLE api_tokens (
    account_id   BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    id           UUID NOT NULL,
    user_id      UUID NOT NULL,
    name         TEXT NOT NULL,
    token_hash   TEXT NOT NULL,
    read_only    BOOLEAN NOT NULL,
    last_used_at TIMESTAMPTZ,
    created_at   TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (account_id, id),
    UNIQUE (account_id, token_hash),
    FOREIGN KEY (account_id, user_id) REFERENCES memberships (account_id, user_id) ON DELETE CASCADE
);

CREATE TABLE audit_events (
    account_id     BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    id             UUID NOT NULL,
    event          TEXT NOT NULL,
    subject        TEXT NOT NULL,
    actor          TEXT,
    impersonator   TEXT,
    client_address TEXT,
    created_at     TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (account_id, id)
);
