-- `task_id` has no account beside it, so it needs an id that is unique by itself.
CREATE UNIQUE INDEX IF NOT EXISTS tasks_unique_id ON tasks (id);

CREATE TABLE comments (
    id         UUID NOT NULL,
    task_id    UUID NOT NULL,
    name       TEXT NOT NULL,
    body       TEXT,
    version    BIGINT NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (id),
    FOREIGN KEY (task_id) REFERENCES tasks (id) ON DELETE CASCADE
);

CREATE INDEX comments_by_task_id ON comments (task_id, id);
