-- One entry of the mapping that is attached now. It holds no SQL: that is in functions which only the
-- role that attached can change.
CREATE TABLE sharing.attached_sources (
    id             bigint PRIMARY KEY,
    kind           text NOT NULL,
    host_table     text NOT NULL,
    depends_on     text[] NOT NULL,
    is_by_flags    boolean NOT NULL,
    -- False for shares that are adopted once.
    is_followed    boolean NOT NULL,
    -- No two rows of its kind can have one id.
    has_unique_ids boolean NOT NULL,
    is_copied      boolean NOT NULL DEFAULT false
);

-- What each of the host's rows gave when it was last read. Once a row is gone, nothing else could say.
CREATE TABLE sharing.attached_rows (
    source  bigint NOT NULL,
    -- The host's primary key.
    row_key text COLLATE "C" NOT NULL,
    -- Ours, as in rejected_rows.
    key     text COLLATE "C" NOT NULL,
    PRIMARY KEY (source, row_key)
);
CREATE INDEX attached_rows_by_key ON sharing.attached_rows (key);

-- What `attach` has yet to do: rows of a source to copy or, with no source, keys of ours to remove.
CREATE TABLE sharing.attach_chunks (
    number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    kind   text NOT NULL,
    source bigint,
    keys   text[] NOT NULL
);
-- Compressing the keys would take as long as finding them.
ALTER TABLE sharing.attach_chunks ALTER keys SET STORAGE EXTERNAL;

-- Rows to read again after their commit: a source's own (0), or those of its nth `depends_on`.
CREATE TABLE sharing.rechecks (
    number     bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    source     bigint NOT NULL,
    dependency integer NOT NULL,
    keys       text[] NOT NULL
);

CREATE TYPE sharing.pair AS (resource_id uuid, on_folder boolean, to_group boolean, recipient_id uuid);

-- The host's share rows that are followed, whether or not they count now.
CREATE TABLE sharing.followed_rows (
    key        uuid PRIMARY KEY,
    pair       sharing.pair NOT NULL,
    permission smallint NOT NULL,
    created_at timestamptz,
    expires_at timestamptz,
    -- The row's own id, if that is a UUID. Its share takes it where it can.
    known_as   uuid
);
CREATE INDEX followed_rows_by_pair ON sharing.followed_rows (((pair).resource_id), ((pair).recipient_id));
CREATE INDEX followed_rows_by_recipient ON sharing.followed_rows (((pair).recipient_id));

-- The share that stands for a pair's followed rows. It may have ended since.
CREATE TABLE sharing.followed_pairs (
    pair       sharing.pair PRIMARY KEY,
    share_id   uuid NOT NULL,
    expires_at timestamptz
);
CREATE INDEX followed_pairs_by_share ON sharing.followed_pairs (share_id);
CREATE INDEX followed_pairs_expiring ON sharing.followed_pairs (expires_at) WHERE expires_at IS NOT NULL;
