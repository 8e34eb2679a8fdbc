-- Handles and subjects compare byte for byte, whatever the database's locale.
CREATE TABLE sharing.users (
    id      uuid NOT NULL,
    handle  text COLLATE "C" NOT NULL UNIQUE,
    subject text COLLATE "C" NOT NULL UNIQUE,
    role    text NOT NULL CHECK (role IN ('user', 'admin')),
    active  boolean NOT NULL,
    PRIMARY KEY (id) INCLUDE (handle, role, active)
);

CREATE TABLE sharing.groups (
    id     uuid PRIMARY KEY,
    handle text COLLATE "C" NOT NULL UNIQUE
);

CREATE TABLE sharing.members (
    group_id uuid NOT NULL REFERENCES sharing.groups,
    user_id  uuid NOT NULL REFERENCES sharing.users,
    PRIMARY KEY (group_id, user_id)
);
CREATE INDEX members_by_user ON sharing.members (user_id, group_id);

-- Documents and folders. They have separate id spaces, so is_folder is part of every key.
CREATE TABLE sharing.resources (
    id               uuid NOT NULL,
    owner_id         uuid NOT NULL REFERENCES sharing.users,
    parent_id        uuid,
    created_at       timestamptz NOT NULL,
    size_bytes       bigint CHECK (size_bytes >= 0),
    is_folder        boolean NOT NULL,
    -- Only there so that the foreign key can say that a parent is a folder.
    parent_is_folder boolean NOT NULL GENERATED ALWAYS AS (true) STORED,
    name             text NOT NULL,
    content_type     text,
    -- A folder's ancestors from the top, then itself. A move rewrites it for the whole subtree.
    path             uuid[],
    PRIMARY KEY (id, is_folder) INCLUDE (owner_id, parent_id),
    CONSTRAINT resources_by_owner UNIQUE (owner_id, is_folder, created_at, id),
    FOREIGN KEY (parent_id, parent_is_folder) REFERENCES sharing.resources (id, is_folder),
    CONSTRAINT resources_fit_their_kind CHECK (
        (path IS NOT NULL) = is_folder
        AND (size_bytes IS NULL) = is_folder
        AND (content_type IS NULL) = is_folder)
);
CREATE INDEX resources_top_level ON sharing.resources (owner_id, is_folder, created_at, id)
    WHERE parent_id IS NULL;
CREATE INDEX resources_by_parent ON sharing.resources (parent_id, is_folder, created_at, id)
    WHERE parent_id IS NOT NULL;

-- No foreign key deletes by cascade: a share ends only where its event is written.
CREATE TABLE sharing.shares (
    id                  uuid PRIMARY KEY,
    resource_id         uuid NOT NULL,
    -- Copies of the resource's own columns, so that each list is one index range.
    -- The foreign key below keeps them true.
    owner_id            uuid NOT NULL,
    resource_created_at timestamptz NOT NULL,
    user_id             uuid REFERENCES sharing.users,
    group_id            uuid REFERENCES sharing.groups,
    created_at          timestamptz NOT NULL,
    expires_at          timestamptz,
    -- 10 view, 20 comment, 30 edit: ordered, with room between.
    permission          smallint NOT NULL,
    on_folder           boolean NOT NULL,
    CONSTRAINT shares_resource FOREIGN KEY (owner_id, on_folder, resource_created_at, resource_id)
        REFERENCES sharing.resources (owner_id, is_folder, created_at, id) ON UPDATE CASCADE,
    CONSTRAINT shares_are_well_formed CHECK (
        (user_id IS NULL) <> (group_id IS NULL)
        AND user_id IS DISTINCT FROM owner_id
        AND permission IN (10, 20, 30))
);
-- The last judges of duplicates. They also answer checks without a visit to the table.
CREATE UNIQUE INDEX shares_one_per_user ON sharing.shares (resource_id, on_folder, user_id)
    INCLUDE (id, permission, expires_at);
CREATE UNIQUE INDEX shares_one_per_group ON sharing.shares (resource_id, on_folder, group_id)
    INCLUDE (id, permission, expires_at) WHERE group_id IS NOT NULL;
CREATE INDEX shares_to_user ON sharing.shares (user_id, on_folder, resource_created_at, resource_id)
    INCLUDE (id, permission, expires_at) WHERE user_id IS NOT NULL;
CREATE INDEX shares_to_group ON sharing.shares (group_id, on_folder, resource_created_at, resource_id)
    INCLUDE (owner_id, permission, expires_at) WHERE group_id IS NOT NULL;
CREATE INDEX shares_expiring ON sharing.shares (expires_at) WHERE expires_at IS NOT NULL;
-- The predicate is always true. It keeps the foreign key's look-ups, which name the owner too, off
-- this index: here they would read all of an owner's shares for each resource.
CREATE INDEX shares_sent ON sharing.shares (owner_id, created_at, id) WHERE created_at IS NOT NULL;

-- Ids that came from a host's data. Adopting that data again must not bring a revoked share back.
CREATE TABLE sharing.adopted_shares (id uuid PRIMARY KEY);
