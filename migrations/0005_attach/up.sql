-- What the triggers of `sharing attach` call. A host's row arrives as a JSON object with the API's
-- field names; its kind is user, group, member, folder, document or share.
--
-- A row that breaks a rule goes to rejected_rows and is judged again when the transaction commits,
-- since a later statement may mend it. If it is still wrong then, what we knew of it is withdrawn,
-- so that it gives no access. Its shares are held back in rejected_rows, and return with it.

-- Outlives `detach`: a later attach to the same table removes what was deleted meanwhile.
-- The name survives a restore, and the oid a rename.
CREATE TABLE sharing.attached_tables (kind text PRIMARY KEY, source text NOT NULL, source_oid oid NOT NULL);

CREATE FUNCTION sharing.row_key(p_fields jsonb) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(p_fields ->> 'id', (p_fields ->> 'group_id') || '/' || (p_fields ->> 'user_id'))
$$;

CREATE FUNCTION sharing.succeeded(p_outcome text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT p_outcome IN ('created', 'changed', 'unchanged')
$$;

-- The next three repeat rules of sharing-domain; tests hold them together.
CREATE FUNCTION sharing.is_handle(p_text text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(char_length(p_text) BETWEEN 1 AND 255
        AND p_text COLLATE "C" !~ E'[\\u0001-\\u001f\\u007f-\\u009f]'
        AND p_text = btrim(p_text, E' \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000'),
        false)
$$;

CREATE FUNCTION sharing.is_time(p_time timestamptz) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT p_time IS NULL OR p_time BETWEEN '0001-01-01 00:00Z' AND '9999-12-31 23:59:59.999999Z'
$$;

CREATE TYPE sharing.document_row AS (
    id uuid, owner_id uuid, folder_id uuid, filename text, content_type text, size_bytes bigint,
    created_at timestamptz
);

CREATE FUNCTION sharing.document_fault(d sharing.document_row) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN coalesce(char_length(d.filename), 0) NOT BETWEEN 1 AND 1024 THEN 'invalid_filename'
                WHEN coalesce(char_length(d.content_type), 0) NOT BETWEEN 1 AND 255 THEN 'invalid_content_type'
                WHEN coalesce(d.size_bytes, -1) < 0 THEN 'invalid_size_bytes'
                WHEN NOT sharing.is_time(d.created_at) THEN 'invalid_created_at' END
$$;

-- Puts the documents that are new and plainly right, in one statement. Gives back those that are
-- neither so nor already known as they are.
CREATE FUNCTION sharing.put_new_documents(p_rows jsonb, p_at timestamptz) RETURNS jsonb
LANGUAGE plpgsql AS $$
DECLARE
    v_rest jsonb;
BEGIN
    WITH given AS MATERIALIZED (
        SELECT fields, d, known.id IS NOT NULL AS is_known,
               (known.owner_id, known.parent_id, known.name, known.content_type, known.size_bytes, known.created_at)
               IS NOT DISTINCT FROM (d.owner_id, d.folder_id, d.filename, d.content_type, d.size_bytes, d.created_at) AS is_same
        FROM jsonb_array_elements(p_rows) fields
        CROSS JOIN jsonb_populate_record(NULL::sharing.document_row, fields) d
        LEFT JOIN LATERAL (SELECT * FROM sharing.resources WHERE id = d.id AND NOT is_folder OFFSET 0) known ON true
    ), added AS (
        INSERT INTO sharing.resources (id, is_folder, owner_id, parent_id, name, content_type, size_bytes, created_at)
        SELECT (d).id, false, (d).owner_id, (d).folder_id, (d).filename, (d).content_type, (d).size_bytes,
               coalesce((d).created_at, p_at)
        FROM given
        WHERE NOT is_known AND sharing.document_fault(d) IS NULL
          AND EXISTS (SELECT FROM sharing.users WHERE id = (d).owner_id FOR KEY SHARE)
          AND ((d).folder_id IS NULL OR (d).owner_id = (
              SELECT owner_id FROM sharing.resources WHERE id = (d).folder_id AND is_folder FOR SHARE))
        ON CONFLICT DO NOTHING
        RETURNING id, owner_id, parent_id
    ), recorded AS (
        INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, metadata)
        SELECT 'document.created', p_at, id, sharing.place(owner_id, parent_id) FROM added
    )
    SELECT jsonb_agg(fields) INTO v_rest FROM given
    WHERE NOT (is_known AND is_same) AND (d).id NOT IN (SELECT id FROM added);
    RETURN v_rest;
END $$;

CREATE TYPE sharing.share_row AS (
    id uuid, document_id uuid, folder_id uuid, owner_id uuid, recipient_type text, recipient_id uuid,
    permission text, created_at timestamptz, expires_at timestamptz
);

CREATE FUNCTION sharing.permission_level(p_name text) RETURNS smallint LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE p_name WHEN 'view' THEN 10 WHEN 'comment' THEN 20 WHEN 'edit' THEN 30 END::smallint
$$;

CREATE FUNCTION sharing.share_fault(s sharing.share_row, p_at timestamptz) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN (s.document_id IS NULL) = (s.folder_id IS NULL) THEN 'invalid_resource'
                WHEN coalesce(s.recipient_type, '') NOT IN ('user', 'group') THEN 'invalid_recipient_type'
                WHEN sharing.permission_level(s.permission) IS NULL THEN 'invalid_permission'
                WHEN NOT sharing.is_time(s.created_at) THEN 'invalid_created_at'
                WHEN NOT sharing.is_time(s.expires_at) THEN 'invalid_expires_at'
                WHEN s.expires_at <= p_at THEN 'expired' END
$$;

-- Stores the shares that break no rule, with their events, and gives their ids. It takes no locks
-- of its own: a foreign key fails it if the directory changes meanwhile.
CREATE FUNCTION sharing.add_shares(p_rows jsonb, p_at timestamptz) RETURNS uuid[] LANGUAGE plpgsql AS $$
DECLARE
    v_ids uuid[];
BEGIN
    WITH valid AS (
        SELECT g.*, r.id AS resource_id, r.is_folder, r.owner_id AS owner, r.created_at AS resource_created_at,
               row_number() OVER (PARTITION BY r.id, r.is_folder) AS nth
        FROM jsonb_populate_recordset(NULL::sharing.share_row, p_rows) g, LATERAL (
            SELECT * FROM sharing.resources
            WHERE (id, is_folder) = (coalesce(g.document_id, g.folder_id), g.document_id IS NULL) OFFSET 0
        ) r
        WHERE sharing.share_fault(g, p_at) IS NULL AND coalesce(g.owner_id, r.owner_id) = r.owner_id
          AND CASE g.recipient_type
              WHEN 'group' THEN EXISTS (SELECT FROM sharing.groups WHERE id = g.recipient_id OFFSET 0)
              ELSE g.recipient_id <> r.owner_id AND EXISTS (SELECT FROM sharing.users WHERE id = g.recipient_id OFFSET 0) END
    ), added AS (
        INSERT INTO sharing.shares AS s (id, resource_id, on_folder, owner_id, resource_created_at, user_id,
                                         group_id, permission, created_at, expires_at)
        SELECT id, resource_id, is_folder, owner, resource_created_at,
               CASE recipient_type WHEN 'user' THEN recipient_id END,
               CASE recipient_type WHEN 'group' THEN recipient_id END,
               sharing.permission_level(permission), coalesce(created_at, p_at), expires_at
        FROM valid
        WHERE nth + (SELECT count(*) FROM sharing.shares
                     WHERE (resource_id, on_folder) = (valid.resource_id, valid.is_folder)) <= 10000
        ON CONFLICT DO NOTHING
        RETURNING id, resource_id, sharing.share_metadata(s)
            || jsonb_build_object('adopted', true, 'created_at', sharing.canonical_time(created_at)) AS metadata
    ), recorded AS (
        INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, metadata)
        SELECT 'share.granted', p_at, resource_id, metadata FROM added
    ), remembered AS (
        INSERT INTO sharing.adopted_shares SELECT id FROM added ORDER BY id ON CONFLICT DO NOTHING
    )
    SELECT coalesce(array_agg(id), '{}') INTO v_ids FROM added;
    RETURN v_ids;
END $$;

-- One share, under locks, with the reason if it is refused.
CREATE FUNCTION sharing.put_share(p_fields jsonb, p_at timestamptz) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    s sharing.share_row := jsonb_populate_record(NULL::sharing.share_row, p_fields);
    f record;
BEGIN
    IF sharing.share_fault(s, p_at) IS NOT NULL THEN RETURN sharing.share_fault(s, p_at); END IF;
    SELECT * INTO f FROM sharing.lock_for_grant(coalesce(s.document_id, s.folder_id), s.document_id IS NULL,
                                                s.recipient_type = 'group', NULL, s.recipient_id, p_at);
    RETURN CASE WHEN f.o_owner IS NULL THEN 'unknown_' || sharing.kind_name(s.document_id IS NULL)
                WHEN f.o_owner <> s.owner_id THEN 'not_the_owner'
                WHEN f.o_recipient IS NULL THEN 'unknown_recipient'
                WHEN s.recipient_type = 'user' AND f.o_recipient = f.o_owner THEN 'self_share'
                WHEN f.o_share = s.id THEN 'unchanged'
                WHEN f.o_share IS NOT NULL THEN 'duplicate'
                WHEN f.o_live_shares >= 10000 THEN 'too_many_shares'
                WHEN cardinality(sharing.add_shares(jsonb_build_array(p_fields), p_at)) = 1 THEN 'created'
                ELSE 'duplicate' END;
END $$;

CREATE FUNCTION sharing.put_row(p_kind text, f jsonb, p_at timestamptz) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    v_id uuid := f ->> 'id';
    v_handle text := normalize(f ->> 'handle', NFC);
    v_subject text := coalesce(f ->> 'subject', f ->> 'id');
    d sharing.document_row;
BEGIN
    IF p_kind IN ('user', 'group') AND NOT sharing.is_handle(v_handle) THEN RETURN 'invalid_handle'; END IF;
    CASE p_kind
    WHEN 'user' THEN
        IF char_length(v_subject) NOT BETWEEN 1 AND 255 THEN RETURN 'invalid_subject'; END IF;
        IF coalesce(f ->> 'role', '') NOT IN ('user', 'admin') THEN RETURN 'invalid_role'; END IF;
        IF f ->> 'active' IS NULL THEN RETURN 'invalid_active'; END IF;
        RETURN sharing.put_user(v_id, v_handle, v_subject, f ->> 'role', (f ->> 'active')::boolean, p_at, NULL);
    WHEN 'group' THEN
        RETURN sharing.put_group(v_id, v_handle, p_at, NULL);
    WHEN 'member' THEN
        RETURN sharing.add_member((f ->> 'group_id')::uuid, (f ->> 'user_id')::uuid, p_at, NULL);
    WHEN 'folder' THEN
        IF coalesce(char_length(f ->> 'name'), 0) NOT BETWEEN 1 AND 1024 THEN RETURN 'invalid_name'; END IF;
        RETURN sharing.put_resource(v_id, true, (f ->> 'owner_id')::uuid, (f ->> 'parent_id')::uuid,
                                    f ->> 'name', NULL, NULL, NULL, p_at, NULL);
    WHEN 'document' THEN
        d := jsonb_populate_record(d, f);
        -- A host with no folder column may keep its folders through the API.
        IF NOT f ? 'folder_id' THEN
            SELECT parent_id INTO d.folder_id FROM sharing.resources
            WHERE id = v_id AND NOT is_folder AND owner_id = d.owner_id;
        END IF;
        RETURN coalesce(sharing.document_fault(d), sharing.put_resource(
            v_id, false, d.owner_id, d.folder_id, d.filename, d.content_type, d.size_bytes, d.created_at, p_at, NULL));
    WHEN 'share' THEN
        RETURN sharing.put_share(f, p_at);
    END CASE;
END $$;

CREATE FUNCTION sharing.reject(p_kind text, f jsonb, p_reason text, p_settled boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO sharing.rejected_rows AS old (kind, key, reason, fields, rejected_at, settled, waits_for)
    VALUES (p_kind, sharing.row_key(f), p_reason, f, clock_timestamp(), p_settled, ARRAY(
        SELECT value::uuid FROM jsonb_each_text(f)
        WHERE key LIKE '%\_id' AND value IS NOT NULL
          -- A share that was wrong in itself must not come to life by a later transfer.
          AND (p_kind <> 'share' OR p_reason LIKE 'unknown\_%')
        UNION SELECT id FROM sharing.users WHERE p_kind = 'user' AND handle = normalize(f ->> 'handle', NFC)
        UNION SELECT id FROM sharing.users WHERE p_kind = 'user' AND subject = coalesce(f ->> 'subject', f ->> 'id')
        UNION SELECT id FROM sharing.groups WHERE p_kind = 'group' AND handle = normalize(f ->> 'handle', NFC)))
    ON CONFLICT (kind, key) DO UPDATE
    SET reason = excluded.reason, fields = excluded.fields, settled = excluded.settled, waits_for = excluded.waits_for;
END $$;

CREATE FUNCTION sharing.wake(p_ids uuid[]) RETURNS void LANGUAGE plpgsql
-- A GIN index is read only through a bitmap.
SET enable_bitmapscan = on AS $$
BEGIN
    UPDATE sharing.rejected_rows SET settled = false WHERE waits_for && p_ids AND settled;
END $$;

-- These rows are no longer wrong, or no longer there.
CREATE FUNCTION sharing.forgive(p_kind text, p_keys text[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM sharing.rejected_rows WHERE kind = p_kind AND key = ANY (p_keys);
    IF p_kind NOT IN ('member', 'share') THEN PERFORM sharing.wake(p_keys::uuid[]); END IF;
END $$;

CREATE FUNCTION sharing.put_rows(p_kind text, p_rows jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    v_at timestamptz := clock_timestamp();
    v_rest jsonb := p_rows;
    v_added uuid[];
    v_fields jsonb;
    v_outcome text;
    v_refused text[] := '{}';
BEGIN
    IF p_kind = 'document' THEN
        v_rest := sharing.put_new_documents(p_rows, v_at);
    ELSIF p_kind = 'share' THEN
        v_added := sharing.add_shares(p_rows, v_at);
        SELECT jsonb_agg(fields) INTO v_rest FROM jsonb_array_elements(p_rows) fields
        WHERE cardinality(v_added) < jsonb_array_length(p_rows)
          AND (fields ->> 'id')::uuid NOT IN (SELECT unnest(v_added));
    END IF;
    FOR v_fields IN SELECT jsonb_array_elements(v_rest) LOOP
        v_outcome := sharing.put_row(p_kind, v_fields, v_at);
        CONTINUE WHEN sharing.succeeded(v_outcome);
        PERFORM sharing.reject(p_kind, v_fields, v_outcome, false);
        v_refused := v_refused || sharing.row_key(v_fields);
    END LOOP;
    IF EXISTS (SELECT FROM sharing.rejected_rows) THEN
        -- A mended row is forgiven at the commit, so that it wakes whatever comes to wait for it meanwhile.
        UPDATE sharing.rejected_rows SET fields = given, settled = false
        FROM jsonb_array_elements(p_rows) given
        WHERE (kind, key) = (p_kind, sharing.row_key(given)) AND key <> ALL (v_refused);
        PERFORM sharing.wake(ARRAY(
            SELECT (given ->> 'id')::uuid FROM jsonb_array_elements(p_rows) given
            WHERE p_kind NOT IN ('member', 'share')));
    END IF;
END $$;

-- p_rows need only have their keys.
CREATE FUNCTION sharing.delete_rows(p_kind text, p_rows jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    v_at timestamptz := clock_timestamp();
    v_keys text[] := ARRAY(SELECT sharing.row_key(jsonb_array_elements(p_rows)) ORDER BY 1);
BEGIN
    CASE p_kind
    WHEN 'user' THEN PERFORM sharing.delete_user(id, v_at, NULL) FROM unnest(v_keys::uuid[]) id;
    WHEN 'group' THEN PERFORM sharing.delete_group(id, v_at, NULL) FROM unnest(v_keys::uuid[]) id;
    WHEN 'folder' THEN PERFORM sharing.delete_folder(id, v_at, NULL) FROM unnest(v_keys::uuid[]) id;
    WHEN 'document' THEN PERFORM sharing.delete_resources(v_keys::uuid[], false, v_at, NULL);
    WHEN 'member' THEN
        PERFORM sharing.remove_members(array_agg(group_id), array_agg(user_id), v_at, NULL)
        FROM jsonb_to_recordset(p_rows) member (group_id uuid, user_id uuid);
    END CASE;
    IF EXISTS (SELECT FROM sharing.rejected_rows) THEN
        DELETE FROM sharing.rejected_rows WHERE kind = 'share' AND CASE
            WHEN fields ->> 'recipient_type' = p_kind THEN fields ->> 'recipient_id'
            ELSE fields ->> (p_kind || '_id') END = ANY (v_keys);
        PERFORM sharing.forgive(p_kind, v_keys);
    END IF;
END $$;

-- The keys of every row of a kind that we know, the rejected ones too.
CREATE FUNCTION sharing.known_keys(p_kind text) RETURNS TABLE (first uuid, second uuid)
LANGUAGE sql STABLE AS $$
    SELECT id, NULL::uuid FROM sharing.users WHERE p_kind = 'user'
    UNION SELECT id, NULL FROM sharing.groups WHERE p_kind = 'group'
    UNION SELECT group_id, user_id FROM sharing.members WHERE p_kind = 'member'
    UNION SELECT id, NULL FROM sharing.resources
          WHERE p_kind IN ('document', 'folder') AND is_folder = (p_kind = 'folder')
    UNION SELECT split_part(key, '/', 1)::uuid, nullif(split_part(key, '/', 2), '')::uuid
          FROM sharing.rejected_rows WHERE kind = p_kind
$$;

CREATE FUNCTION sharing.hold_back_shares(p_ids uuid[], p_reason text, p_at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    -- The owner is not called owner_id, so that the share outlives a transfer as a live one would.
    PERFORM sharing.reject('share', sharing.share_metadata(s) - '{share_id,owner_id,resource_type}'::text[]
        || jsonb_build_object('id', id, sharing.kind_name(on_folder) || '_id', resource_id,
                              'created_at', created_at, 'held_for', owner_id), p_reason, true)
    FROM (SELECT * FROM sharing.shares WHERE id = ANY (p_ids) FOR UPDATE) s
    WHERE coalesce(expires_at > p_at, true);
    PERFORM sharing.end_shares(p_ids, 'row_rejected', p_at, NULL);
END $$;

-- Takes away all the access that a rejected row used to give.
CREATE FUNCTION sharing.withdraw(p_kind text, p_id uuid, p_at timestamptz) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    v_placeholder text := 'rejected:' || gen_random_uuid();
    v_folders uuid[] := '{}';
    v_documents uuid[] := ARRAY[p_id];
BEGIN
    IF p_kind = 'user' THEN
        -- A user stays, inactive and nameless, so that their documents and shares can too.
        PERFORM FROM sharing.users WHERE id = p_id AND NOT active AND handle = subject AND handle LIKE 'rejected:%';
        IF FOUND THEN RETURN; END IF;
        PERFORM sharing.put_user(p_id, v_placeholder, v_placeholder, 'user', false, p_at, NULL);
    ELSIF p_kind = 'group' THEN
        PERFORM FROM sharing.groups WHERE id = p_id FOR UPDATE;
        IF NOT FOUND THEN RETURN; END IF;
        PERFORM sharing.hold_back_shares(
            ARRAY(SELECT id FROM sharing.shares WHERE group_id = p_id), 'unknown_recipient', p_at);
        PERFORM sharing.reject('member', to_jsonb(m), 'unknown_group', true) FROM sharing.members m WHERE group_id = p_id;
        PERFORM sharing.delete_group(p_id, p_at, NULL);
    ELSE
        IF p_kind = 'folder' THEN
            IF (sharing.lock_folder(p_id)).id IS NULL THEN RETURN; END IF;
            v_folders := sharing.lock_descendants(p_id) || p_id;
            v_documents := sharing.lock_children(v_folders, false);
            PERFORM sharing.reject(sharing.kind_name(is_folder), CASE WHEN is_folder
                THEN jsonb_build_object('id', id, 'owner_id', owner_id, 'parent_id', parent_id, 'name', name)
                ELSE to_jsonb((id, owner_id, parent_id, name, content_type, size_bytes, created_at)::sharing.document_row)
                END, 'unknown_folder', true)
            FROM sharing.resources r WHERE parent_id = ANY (v_folders) AND NOT EXISTS (
                SELECT FROM sharing.rejected_rows WHERE (kind, key) = (sharing.kind_name(r.is_folder), r.id::text));
        ELSE
            PERFORM FROM sharing.resources WHERE id = p_id AND NOT is_folder FOR UPDATE;
        END IF;
        PERFORM sharing.hold_back_shares(sharing.share_ids_on(v_documents, false), 'unknown_document', p_at),
                sharing.hold_back_shares(sharing.share_ids_on(v_folders, true), 'unknown_folder', p_at);
        PERFORM sharing.delete_resources(v_documents, false, p_at, NULL);
        PERFORM sharing.delete_resources(v_folders, true, p_at, NULL);
        RETURN;
    END IF;
    -- Its old handle is free now.
    PERFORM sharing.wake(ARRAY[p_id]);
END $$;

-- Tries the unsettled rows until none more succeeds, withdraws the first kind that is left, and
-- starts again, since that may free a handle or make an owner exist.
CREATE FUNCTION sharing.settle_rejected_rows() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET jit = off AS $$
DECLARE
    v_kinds constant text[] := '{user,group,member,folder,document,share}';
    v_at timestamptz := clock_timestamp();
    v_row sharing.rejected_rows;
    v_outcome text;
    v_mended boolean;
    v_stuck text;
    v_keys text[];
BEGIN
    -- Under SET CONSTRAINTS ALL IMMEDIATE, its own writes would call it again.
    IF current_setting('sharing.settling', true) = 'on' THEN RETURN NULL; END IF;
    PERFORM FROM sharing.rejected_rows WHERE (kind, key) = (NEW.kind, NEW.key) AND NOT settled;
    IF NOT FOUND THEN RETURN NULL; END IF;
    PERFORM set_config('sharing.settling', 'on', true);
    LOOP
        v_mended := false;
        v_stuck := NULL;
        FOR v_row IN SELECT * FROM sharing.rejected_rows WHERE NOT settled ORDER BY array_position(v_kinds, kind), key LOOP
            v_outcome := sharing.put_row(v_row.kind, v_row.fields, v_at);
            IF sharing.succeeded(v_outcome) THEN
                PERFORM sharing.forgive(v_row.kind, ARRAY[v_row.key]);
                v_mended := true;
            ELSE
                v_stuck := coalesce(v_stuck, v_row.kind);
                IF v_outcome <> v_row.reason OR v_outcome LIKE '%\_taken' THEN
                    PERFORM sharing.reject(v_row.kind, v_row.fields, v_outcome, false);
                END IF;
            END IF;
        END LOOP;
        CONTINUE WHEN v_mended;
        EXIT WHEN v_stuck IS NULL;
        WITH judged AS (UPDATE sharing.rejected_rows SET settled = true WHERE kind = v_stuck AND NOT settled RETURNING key)
        SELECT array_agg(key) INTO v_keys FROM judged;
        IF v_stuck NOT IN ('member', 'share') THEN
            PERFORM sharing.withdraw(v_stuck, id, v_at) FROM unnest(v_keys::uuid[]) id;
        END IF;
    END LOOP;
    PERFORM set_config('sharing.settling', 'off', true);
    RETURN NULL;
END $$;

CREATE CONSTRAINT TRIGGER settle AFTER INSERT OR UPDATE ON sharing.rejected_rows
    DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN (NOT NEW.settled)
    EXECUTE FUNCTION sharing.settle_rejected_rows();

-- Cuts a host's table into short ranges of its key. Later rows are the triggers' business.
-- Here and below, p_table, p_key and p_fields are SQL, over the alias t.
CREATE FUNCTION sharing.key_ranges(p_table text, p_key text)
RETURNS TABLE (first uuid, last uuid, size bigint) LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY EXECUTE format('
        SELECT keys[1], keys[cardinality(keys)], cardinality(keys)::bigint FROM (
            SELECT array_agg(key ORDER BY key) AS keys FROM (
                SELECT %1$s AS key, (rank() OVER (ORDER BY %1$s) - 1) / 2000 AS part FROM %2$s t WHERE %1$s IS NOT NULL
            ) ranked GROUP BY part ORDER BY part
        ) parts', p_key, p_table);
END $$;

-- Copies one range. Its rows stay locked until the commit, so that no trigger is overtaken.
CREATE FUNCTION sharing.copy_rows(p_kind text, p_table text, p_key text, p_fields text, p_first uuid, p_last uuid)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    v_rows jsonb;
BEGIN
    EXECUTE format($sql$
        SELECT jsonb_agg(fields) FROM (SELECT %s AS fields FROM %s t WHERE %s BETWEEN $1 AND $2 OFFSET 0 %s) found
        WHERE sharing.row_key(fields) IS NOT NULL AND NOT EXISTS (
            SELECT FROM sharing.adopted_shares WHERE %L = 'share' AND id = (fields ->> 'id')::uuid OFFSET 0)
        $sql$, p_fields, p_table, p_key, CASE WHEN p_kind <> 'share' THEN 'FOR SHARE' END, p_kind)
    INTO v_rows USING p_first, p_last;
    IF v_rows IS NOT NULL THEN PERFORM sharing.put_rows(p_kind, v_rows); END IF;
END $$;
