CREATE TABLE announcements (
    id         UUID NOT NULL,
    name       TEXT NOT NULL,
    body       TEXT,
    version    BIGINT NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (id)
);
