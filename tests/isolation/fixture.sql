-- A table for every scope and every form of ownership.

-- Mixed
CREATE TABLE tags (
    account_id BIGINT NOT NULL REFERENCES accounts (id),
    id         UUID PRIMARY KEY,
    name       TEXT NOT NULL,
    UNIQUE (account_id, name)
);

-- Tenant, with a column of every type
CREATE TABLE boards (
    account_id BIGINT NOT NULL REFERENCES accounts (id),
    id         UUID NOT NULL,
    name       TEXT NOT NULL,
    "type"     TEXT,
    budget     NUMERIC,
    due        DATE,
    archived   BOOLEAN NOT NULL DEFAULT FALSE,
    version    BIGINT NOT NULL DEFAULT 1,
    updated_at TIMESTAMPTZ,
    PRIMARY KEY (account_id, id),
    UNIQUE (account_id, name)
);

-- Tenant, pointing at a Tenant row, a Mixed row and a member
CREATE TABLE cards (
    account_id  BIGINT NOT NULL REFERENCES accounts (id),
    id          UUID NOT NULL UNIQUE,
    name        TEXT NOT NULL,
    board_id    UUID NOT NULL,
    tag_id      UUID REFERENCES tags (id) ON DELETE SET NULL,
    assignee_id UUID REFERENCES users (id) ON DELETE SET NULL,
    PRIMARY KEY (account_id, id),
    FOREIGN KEY (account_id, board_id) REFERENCES boards (account_id, id) ON DELETE CASCADE
);

-- Tenant, through cards, and pointing at itself
CREATE TABLE remarks (
    id       UUID PRIMARY KEY,
    name     TEXT NOT NULL,
    card_id  UUID NOT NULL REFERENCES cards (id) ON DELETE CASCADE,
    reply_to UUID REFERENCES remarks (id) ON DELETE CASCADE
);

-- Shared
CREATE TABLE recipes (
    account_id BIGINT NOT NULL REFERENCES accounts (id),
    id         UUID PRIMARY KEY,
    name       TEXT NOT NULL
);

-- Tenant children of a Shared parent: one that holds on to it, and one that lets go
CREATE TABLE reviews (
    account_id BIGINT NOT NULL REFERENCES accounts (id),
    id         UUID NOT NULL,
    name       TEXT NOT NULL,
    recipe_id  UUID NOT NULL REFERENCES recipes (id),
    PRIMARY KEY (account_id, id)
);
CREATE TABLE menus (
    account_id BIGINT NOT NULL REFERENCES accounts (id),
    id         UUID NOT NULL,
    name       TEXT NOT NULL,
    recipe_id  UUID REFERENCES recipes (id) ON DELETE SET NULL,
    PRIMARY KEY (account_id, id)
);

-- Global
CREATE TABLE notices (
    id   UUID PRIMARY KEY,
    name TEXT NOT NULL
);

-- NoScope
CREATE TABLE terms (
    id         UUID PRIMARY KEY,
    name       TEXT NOT NULL,
    account_id BIGINT REFERENCES accounts (id)
);

-- Tenant, by another column and then through two parents
CREATE TABLE authors (
    linked_account BIGINT NOT NULL REFERENCES accounts (id),
    id             UUID PRIMARY KEY,
    name           TEXT NOT NULL
);
CREATE TABLE categories (
    id        UUID PRIMARY KEY,
    name      TEXT NOT NULL,
    author_id UUID NOT NULL REFERENCES authors (id) ON DELETE CASCADE
);
CREATE TABLE articles (
    id          UUID PRIMARY KEY,
    name        TEXT NOT NULL,
    category_id UUID NOT NULL REFERENCES categories (id) ON DELETE CASCADE
);
