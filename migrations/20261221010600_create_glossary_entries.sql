CREATE TABLE glossary_entries (
    id         UUID NOT NULL,
    name       TEXT NOT NULL,
    definition TEXT,
    version    BIGINT NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (id)
);
