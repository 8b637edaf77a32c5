-- Apart from `users`, which an account's own SQL may read for its members.
CREATE TABLE credentials (
    user_id       UUID PRIMARY KEY REFERENCES users (id) ON DELETE CASCADE,
    password_hash TEXT NOT NULL,
    -- Encrypted, and NULL while the second factor is off.
    totp_secret   TEXT,
    -- The time step of the last code accepted.
    totp_step     BIGINT NOT NULL DEFAULT 0
);

CREATE TABLE recovery_codes (
    user_id   UUID NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    code_hash TEXT NOT NULL,
    PRIMARY KEY (user_id, code_hash)
);

-- One authentication in one browser.
CREATE TABLE logins (
    id               UUID PRIMARY KEY,
    user_id          UUID NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    client_address   TEXT NOT NULL,
    user_agent       TEXT NOT NULL,
    authenticated_at TIMESTAMPTZ NOT NULL,
    last_seen_at     TIMESTAMPTZ NOT NULL,
    created_at       TIMESTAMPTZ NOT NULL
);
CREATE INDEX logins_by_user ON logins (user_id);

-- One browser on one host.
CREATE TABLE sessions (
    key_hash   TEXT PRIMARY KEY,
    host       TEXT NOT NULL,
    login_id   UUID REFERENCES logins (id) ON DELETE CASCADE,
    state      TEXT NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL
);
CREATE INDEX sessions_by_login ON sessions (login_id);

-- A platform admin's login acting as a member of one account.
CREATE TABLE impersonations (
    login_id   UUID NOT NULL REFERENCES logins (id) ON DELETE CASCADE,
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    user_id    UUID NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    expires_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (login_id, account_id)
);

-- Secrets that work once: hand-off codes, mailed links and half-finished logins.
CREATE TABLE codes (
    code_hash  TEXT PRIMARY KEY,
    purpose    TEXT NOT NULL,
    user_id    UUID REFERENCES users (id) ON DELETE CASCADE,
    payload    TEXT NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL
);
CREATE INDEX codes_by_user ON codes (user_id);

-- Rate limits that every instance shares.
CREATE TABLE throttles (
    bucket     TEXT PRIMARY KEY,
    attempts   BIGINT NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL
);
