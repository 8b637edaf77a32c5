INSERT INTO accounts (id, name, subdomain, created_at) VALUES
    (1, 'Acme', 'acme', '2027-01-01T00:00:00.000000Z'),
    (2, 'Globex', 'globex', '2027-01-01T00:00:00.000000Z'),
    (3, 'Initech', 'initech', '2027-01-01T00:00:00.000000Z');

INSERT INTO hostnames (name, account_id) VALUES ('acme', 1), ('globex', 2), ('initech', 3);

INSERT INTO users (id, name, email, platform_admin, created_at) VALUES
    ('00000000-0000-7000-8000-000000000001', 'Ada', 'ada@acme.test', TRUE, '2027-01-01T00:00:00.000000Z'),
    ('00000000-0000-7000-8000-000000000002', 'Bo', 'bo@globex.test', FALSE, '2027-01-01T00:00:00.000000Z');

INSERT INTO credentials (user_id, password_hash) VALUES
    ('00000000-0000-7000-8000-000000000001', 'the hash of a password');

INSERT INTO memberships (account_id, id, user_id, role, created_at) VALUES
    (1, '00000000-0000-7000-8000-000000000011', '00000000-0000-7000-8000-000000000001', 'owner', '2027-01-01T00:00:00.000000Z'),
    (2, '00000000-0000-7000-8000-000000000012', '00000000-0000-7000-8000-000000000002', 'owner', '2027-01-01T00:00:00.000000Z');
