CREATE TABLE accounts (
    id             BIGINT PRIMARY KEY,
    name           TEXT NOT NULL,
    subdomain      TEXT NOT NULL UNIQUE,
    deactivated_at TIMESTAMPTZ,
    erase_after    TIMESTAMPTZ,
    created_at     TIMESTAMPTZ NOT NULL
);
CREATE INDEX accounts_by_age ON accounts (created_at);

-- The platform owns global rows. Its label is not a valid one, so no host leads to it.
INSERT INTO accounts (id, name, subdomain, created_at)
VALUES (0, 'Platform', '', '2026-12-21T00:00:00.000000Z');

-- Every name that leads to an account: its label, its former labels while they are held, and its
-- verified domains. One key over all three settles every race for a name.
CREATE TABLE hostnames (
    name       TEXT PRIMARY KEY,
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    held_until TIMESTAMPTZ
);
CREATE INDEX hostnames_by_account ON hostnames (account_id);

CREATE TABLE users (
    id             UUID PRIMARY KEY,
    name           TEXT NOT NULL,
    email          TEXT NOT NULL UNIQUE,
    language       TEXT,
    platform_admin BOOLEAN NOT NULL DEFAULT FALSE,
    verified_at    TIMESTAMPTZ,
    deactivated_at TIMESTAMPTZ,
    created_at     TIMESTAMPTZ NOT NULL
);
CREATE INDEX users_by_age ON users (created_at);

CREATE TABLE memberships (
    account_id   BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    id           UUID NOT NULL,
    user_id      UUID NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    role         TEXT NOT NULL,
    last_used_at TIMESTAMPTZ,
    created_at   TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (account_id, id),
    UNIQUE (account_id, user_id)
);
CREATE INDEX memberships_by_user ON memberships (user_id);
