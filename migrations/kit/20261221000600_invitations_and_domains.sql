-- An invitation rests on its sender's membership, and goes with it.
CREATE TABLE invitations (
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    id         UUID NOT NULL,
    email      TEXT NOT NULL,
    role       TEXT NOT NULL,
    inviter_id UUID NOT NULL,
    code_hash  TEXT NOT NULL UNIQUE,
    expires_at TIMESTAMPTZ NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (account_id, id),
    UNIQUE (account_id, email),
    FOREIGN KEY (account_id, inviter_id) REFERENCES memberships (account_id, user_id) ON DELETE CASCADE
);

-- Any number of accounts may claim a domain. The one that proves it gets the row in `hostnames`.
CREATE TABLE custom_domains (
    account_id  BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    id          UUID NOT NULL,
    name        TEXT NOT NULL,
    proof       TEXT NOT NULL,
    verified_at TIMESTAMPTZ,
    created_at  TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (account_id, id),
    UNIQUE (account_id, name)
);
CREATE INDEX custom_domains_by_name ON custom_domains (name);
