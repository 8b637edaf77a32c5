CREATE TABLE tasks (
    account_id    BIGINT NOT NULL REFERENCES accounts (id),
    id            UUID NOT NULL,
    project_id    UUID NOT NULL,
    name          TEXT NOT NULL,
    notes         TEXT,
    done          BOOLEAN NOT NULL,
    due_on        DATE,
    label_id      UUID,
    attachment_id UUID,
    version       BIGINT NOT NULL,
    created_at    TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (account_id, id),
    FOREIGN KEY (account_id, project_id) REFERENCES projects (account_id, id) ON DELETE CASCADE,
    FOREIGN KEY (label_id) REFERENCES labels (id) ON DELETE SET NULL,
    FOREIGN KEY (account_id, attachment_id) REFERENCES files (account_id, id)
);

CREATE INDEX tasks_by_project_id ON tasks (account_id, project_id, id);

CREATE INDEX tasks_by_label_id ON tasks (label_id, id);

CREATE INDEX tasks_by_attachment_id ON tasks (account_id, attachment_id, id);
