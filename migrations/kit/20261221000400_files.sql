-- A file's contents are in storage, under the key `<account_id>/<id>`.
CREATE TABLE files (
    account_id   BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    id           UUID NOT NULL,
    name         TEXT NOT NULL,
    content_type TEXT NOT NULL,
    size         BIGINT NOT NULL,
    created_at   TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (account_id, id)
);
