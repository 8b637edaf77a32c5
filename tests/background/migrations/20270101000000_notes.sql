CREATE TABLE folders (
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    id         UUID NOT NULL,
    PRIMARY KEY (account_id, id)
);

CREATE TABLE notes (
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    id         UUID NOT NULL,
    text       TEXT NOT NULL,
    folder_id  UUID,
    file_id    UUID,
    PRIMARY KEY (account_id, id),
    FOREIGN KEY (account_id, folder_id) REFERENCES folders (account_id, id) ON DELETE CASCADE,
    FOREIGN KEY (account_id, file_id) REFERENCES files (account_id, id)
);
CREATE INDEX notes_by_folder ON notes (account_id, folder_id);
CREATE INDEX notes_by_file ON notes (account_id, file_id);
