-- Every directory change, with all that follows from it and its events. The host routes, the
-- import and the attach triggers all call these, so they cannot differ.
--
-- A change answers 'created', 'changed', 'unchanged' or the name of a fault. It never raises for a
-- fault, which would fail an attached host's write, and it writes nothing before its last check.
-- p_at and p_ip are the time and the address for the events.

-- Host rows that break a rule, and shares held back because of them. See the next migration.
CREATE TABLE sharing.rejected_rows (
    kind        text NOT NULL,
    key         text NOT NULL,
    reason      text NOT NULL,
    fields      jsonb NOT NULL,
    rejected_at timestamptz NOT NULL,
    -- A change to any of these ids may mend the row.
    waits_for   uuid[] NOT NULL,
    -- False only inside the transaction that must still judge the row.
    settled     boolean NOT NULL,
    PRIMARY KEY (kind, key)
);
CREATE INDEX rejected_rows_waiting ON sharing.rejected_rows USING gin (waits_for);
CREATE INDEX rejected_rows_unsettled ON sharing.rejected_rows (kind) WHERE NOT settled;

CREATE FUNCTION sharing.kind_name(p_is_folder boolean) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN p_is_folder THEN 'folder' ELSE 'document' END
$$;

CREATE FUNCTION sharing.permission_name(p_level smallint) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE p_level WHEN 10 THEN 'view' WHEN 20 THEN 'comment' WHEN 30 THEN 'edit' END
$$;

CREATE FUNCTION sharing.canonical_time(p_time timestamptz) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT to_char(p_time AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')
$$;

CREATE FUNCTION sharing.share_metadata(s sharing.shares) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT jsonb_build_object(
        'share_id', s.id,
        'resource_type', sharing.kind_name(s.on_folder),
        'owner_id', s.owner_id,
        'recipient_type', CASE WHEN s.user_id IS NULL THEN 'group' ELSE 'user' END,
        'recipient_id', coalesce(s.user_id, s.group_id),
        'permission', sharing.permission_name(s.permission),
        'expires_at', sharing.canonical_time(s.expires_at))
$$;

CREATE FUNCTION sharing.place(p_owner uuid, p_folder uuid) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT jsonb_build_object('owner_id', p_owner, 'folder_id', p_folder)
$$;

CREATE FUNCTION sharing.change_of_place(p_owner uuid, p_folder uuid, p_old_owner uuid, p_old_folder uuid)
RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT jsonb_build_object('owner_id', p_owner, 'folder_id', p_folder,
                              'previous_owner_id', p_old_owner, 'previous_folder_id', p_old_folder)
$$;

CREATE FUNCTION sharing.record(p_type text, p_id uuid, p_metadata jsonb, p_at timestamptz, p_ip text)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    VALUES (p_type, p_at, p_id, p_ip, p_metadata);
END $$;

-- A share that had already expired gets the event that it was owed. True if a live one ended.
CREATE FUNCTION sharing.end_shares(p_ids uuid[], p_reason text, p_at timestamptz, p_ip text)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    v_any boolean;
BEGIN
    IF cardinality(p_ids) = 0 THEN RETURN false; END IF;
    WITH gone AS (
        DELETE FROM sharing.shares s WHERE id = ANY (p_ids)
        RETURNING id, resource_id, expires_at, sharing.share_metadata(s) AS metadata,
                  coalesce(expires_at > p_at, true) AS live
    ), recorded AS (
        INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
        SELECT CASE WHEN live THEN 'share.ended' ELSE 'share.expired' END,
               CASE WHEN live THEN p_at ELSE expires_at END, resource_id,
               CASE WHEN live THEN p_ip END,
               CASE WHEN live THEN metadata || jsonb_build_object('reason', p_reason) ELSE metadata END
        FROM gone ORDER BY resource_id, id
    )
    SELECT coalesce(bool_or(live), false) INTO v_any FROM gone;
    RETURN v_any;
END $$;

CREATE FUNCTION sharing.remove_members(p_groups uuid[], p_users uuid[], p_at timestamptz, p_ip text)
RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    WITH gone AS (
        DELETE FROM sharing.members m USING unnest(p_groups, p_users) given (group_id, user_id)
        WHERE (m.group_id, m.user_id) = (given.group_id, given.user_id) RETURNING m.*
    )
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    SELECT 'group.member_removed', p_at, group_id, p_ip, jsonb_build_object('user_id', user_id)
    FROM gone ORDER BY group_id, user_id;
    RETURN CASE WHEN FOUND THEN 'changed' ELSE 'unchanged' END;
END $$;

CREATE FUNCTION sharing.add_member(p_group uuid, p_user uuid, p_at timestamptz, p_ip text)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    v_user_exists boolean;
BEGIN
    PERFORM FROM sharing.users WHERE id = p_user FOR KEY SHARE;
    v_user_exists := FOUND;
    PERFORM FROM sharing.groups WHERE id = p_group FOR KEY SHARE;
    IF NOT FOUND THEN RETURN 'unknown_group'; END IF;
    IF NOT v_user_exists THEN RETURN 'unknown_user'; END IF;
    INSERT INTO sharing.members VALUES (p_group, p_user) ON CONFLICT DO NOTHING;
    IF NOT FOUND THEN RETURN 'unchanged'; END IF;
    PERFORM sharing.record('group.member_added', p_group, jsonb_build_object('user_id', p_user), p_at, p_ip);
    RETURN 'created';
END $$;

CREATE FUNCTION sharing.put_group(p_id uuid, p_handle text, p_at timestamptz, p_ip text)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    v_handle text;
BEGIN
    LOOP
        SELECT handle INTO v_handle FROM sharing.groups WHERE id = p_id FOR NO KEY UPDATE;
        EXIT WHEN FOUND;
        INSERT INTO sharing.groups VALUES (p_id, p_handle) ON CONFLICT DO NOTHING;
        IF FOUND THEN
            PERFORM sharing.record('group.created', p_id, '{}', p_at, p_ip);
            RETURN 'created';
        END IF;
        PERFORM FROM sharing.groups WHERE handle = p_handle AND id <> p_id;
        IF FOUND THEN RETURN 'handle_taken'; END IF;
    END LOOP;
    IF v_handle = p_handle THEN RETURN 'unchanged'; END IF;
    BEGIN
        UPDATE sharing.groups SET handle = p_handle WHERE id = p_id;
    EXCEPTION WHEN unique_violation THEN
        RETURN 'handle_taken';
    END;
    PERFORM sharing.record('group.updated', p_id, '{}', p_at, p_ip);
    RETURN 'changed';
END $$;

CREATE FUNCTION sharing.delete_group(p_id uuid, p_at timestamptz, p_ip text)
RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM sharing.groups WHERE id = p_id FOR UPDATE;
    IF NOT FOUND THEN RETURN 'unchanged'; END IF;
    PERFORM sharing.end_shares(
        ARRAY(SELECT id FROM sharing.shares WHERE group_id = p_id), 'group_deleted', p_at, p_ip);
    PERFORM sharing.remove_members(array_agg(group_id), array_agg(user_id), p_at, p_ip)
    FROM sharing.members WHERE group_id = p_id;
    DELETE FROM sharing.groups WHERE id = p_id;
    PERFORM sharing.record('group.deleted', p_id, '{}', p_at, p_ip);
    RETURN 'changed';
END $$;

CREATE FUNCTION sharing.put_user(
    p_id uuid, p_handle text, p_subject text, p_role text, p_active boolean,
    p_at timestamptz, p_ip text
) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    v_old sharing.users;
    v_standing jsonb := jsonb_build_object('role', p_role, 'active', p_active);
    v_index text;
BEGIN
    LOOP
        SELECT * INTO v_old FROM sharing.users WHERE id = p_id FOR NO KEY UPDATE;
        EXIT WHEN FOUND;
        INSERT INTO sharing.users VALUES (p_id, p_handle, p_subject, p_role, p_active)
        ON CONFLICT DO NOTHING;
        IF FOUND THEN
            PERFORM sharing.record('user.created', p_id, v_standing, p_at, p_ip);
            RETURN 'created';
        END IF;
        PERFORM FROM sharing.users WHERE handle = p_handle AND id <> p_id;
        IF FOUND THEN RETURN 'handle_taken'; END IF;
        PERFORM FROM sharing.users WHERE subject = p_subject AND id <> p_id;
        IF FOUND THEN RETURN 'subject_taken'; END IF;
    END LOOP;
    IF (v_old.handle, v_old.subject, v_old.role, v_old.active) = (p_handle, p_subject, p_role, p_active) THEN
        RETURN 'unchanged';
    END IF;
    BEGIN
        UPDATE sharing.users SET handle = p_handle, subject = p_subject, role = p_role, active = p_active
        WHERE id = p_id;
    EXCEPTION WHEN unique_violation THEN
        GET STACKED DIAGNOSTICS v_index = CONSTRAINT_NAME;
        RETURN CASE v_index WHEN 'users_handle_key' THEN 'handle_taken' ELSE 'subject_taken' END;
    END;
    PERFORM sharing.record(
        CASE WHEN v_old.active = p_active THEN 'user.updated'
             WHEN p_active THEN 'user.reactivated' ELSE 'user.deactivated' END,
        p_id, v_standing, p_at, p_ip);
    RETURN 'changed';
END $$;

-- Locks and lists what a user owns.
CREATE FUNCTION sharing.lock_owned(p_owner uuid, p_is_folder boolean) RETURNS uuid[]
LANGUAGE plpgsql AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.resources WHERE (owner_id, is_folder) = (p_owner, p_is_folder)
                 ORDER BY id FOR NO KEY UPDATE);
END $$;

-- Locks and lists the folders or documents that are directly in these folders.
CREATE FUNCTION sharing.lock_children(p_folders uuid[], p_is_folder boolean) RETURNS uuid[]
LANGUAGE plpgsql AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.resources WHERE parent_id = ANY (p_folders) AND is_folder = p_is_folder
                 ORDER BY id FOR NO KEY UPDATE);
END $$;

-- Locks and lists the folders below a locked one. Whoever adds to a folder locks it first, so
-- going a level at a time misses no newcomer.
CREATE FUNCTION sharing.lock_descendants(p_folder uuid) RETURNS uuid[] LANGUAGE plpgsql AS $$
DECLARE
    v_level uuid[] := ARRAY[p_folder];
    v_all uuid[] := '{}';
BEGIN
    LOOP
        v_level := sharing.lock_children(v_level, true);
        EXIT WHEN cardinality(v_level) = 0;
        v_all := v_all || v_level;
    END LOOP;
    RETURN v_all;
END $$;

CREATE FUNCTION sharing.share_ids_on(p_ids uuid[], p_is_folder boolean) RETURNS uuid[]
LANGUAGE plpgsql AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.shares WHERE resource_id = ANY (p_ids) AND on_folder = p_is_folder);
END $$;

-- Folders must be empty, apart from each other.
CREATE FUNCTION sharing.delete_resources(p_ids uuid[], p_is_folder boolean, p_at timestamptz, p_ip text)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    v_kind text := sharing.kind_name(p_is_folder);
    v_ids uuid[] := ARRAY(SELECT id FROM sharing.resources WHERE id = ANY (p_ids) AND is_folder = p_is_folder
                          ORDER BY id FOR UPDATE);
BEGIN
    IF cardinality(v_ids) = 0 THEN RETURN 'unchanged'; END IF;
    PERFORM sharing.end_shares(sharing.share_ids_on(v_ids, p_is_folder), v_kind || '_deleted', p_at, p_ip);
    WITH gone AS (
        DELETE FROM sharing.resources WHERE id = ANY (v_ids) AND is_folder = p_is_folder RETURNING *
    )
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    SELECT v_kind || '.deleted', p_at, id, p_ip, sharing.place(owner_id, parent_id) FROM gone ORDER BY id;
    RETURN 'changed';
END $$;

-- The shares of a resource follow it to its new owner by their foreign key, but for one to that user.
CREATE FUNCTION sharing.end_shares_to_new_owner(
    p_ids uuid[], p_is_folder boolean, p_owner uuid, p_at timestamptz, p_ip text
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM sharing.end_shares(
        ARRAY(SELECT id FROM sharing.shares
              WHERE resource_id = ANY (p_ids) AND on_folder = p_is_folder AND user_id = p_owner),
        'transferred', p_at, p_ip);
END $$;

-- Gives locked resources a new owner, and leaves them in their folders.
CREATE FUNCTION sharing.transfer_resources(
    p_ids uuid[], p_is_folder boolean, p_from uuid, p_to uuid, p_at timestamptz, p_ip text
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM sharing.end_shares_to_new_owner(p_ids, p_is_folder, p_to, p_at, p_ip);
    WITH moved AS (
        UPDATE sharing.resources SET owner_id = p_to WHERE id = ANY (p_ids) AND is_folder = p_is_folder
        RETURNING id, parent_id
    )
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    SELECT sharing.kind_name(p_is_folder) || '.transferred', p_at, id, p_ip,
           sharing.change_of_place(p_to, parent_id, p_from, parent_id)
    FROM moved ORDER BY id;
END $$;

CREATE FUNCTION sharing.put_resource(
    p_id uuid, p_is_folder boolean, p_owner uuid, p_parent uuid, p_name text, p_content_type text,
    p_size bigint, p_created_at timestamptz, p_at timestamptz, p_ip text
) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    v_kind text := sharing.kind_name(p_is_folder);
    v_seen sharing.resources;
    v_old sharing.resources;
    v_parent sharing.resources;
    v_path uuid[];
    v_below uuid[];
    v_reshapes boolean;
BEGIN
    LOOP
        SELECT * INTO v_seen FROM sharing.resources WHERE (id, is_folder) = (p_id, p_is_folder);
        v_reshapes := FOUND AND p_is_folder
            AND (v_seen.owner_id, v_seen.parent_id) IS DISTINCT FROM (p_owner, p_parent);
        -- The owner's row is the lock on the shape of their tree: two moves cannot make a cycle.
        IF v_reshapes THEN
            PERFORM FROM sharing.users WHERE id IN (p_owner, v_seen.owner_id) ORDER BY id FOR NO KEY UPDATE;
        END IF;
        PERFORM FROM sharing.users WHERE id = p_owner FOR KEY SHARE;
        IF NOT FOUND THEN RETURN 'unknown_owner'; END IF;
        IF p_parent IS NOT NULL THEN
            SELECT * INTO v_parent FROM sharing.resources WHERE id = p_parent AND is_folder FOR SHARE;
            IF NOT FOUND THEN RETURN 'unknown_folder'; END IF;
            IF v_parent.owner_id <> p_owner THEN RETURN 'foreign_folder'; END IF;
        END IF;
        IF p_is_folder THEN
            IF p_id = ANY (v_parent.path) THEN RETURN 'cycle'; END IF;
            v_path := v_parent.path || p_id;
            IF cardinality(v_path) > 64 THEN RETURN 'too_deep'; END IF;
        END IF;

        IF v_seen.id IS NULL THEN
            INSERT INTO sharing.resources
                (id, is_folder, owner_id, parent_id, name, content_type, size_bytes, created_at, path)
            VALUES (p_id, p_is_folder, p_owner, p_parent, p_name, p_content_type, p_size,
                    coalesce(p_created_at, p_at), v_path)
            ON CONFLICT DO NOTHING;
            CONTINUE WHEN NOT FOUND;
            PERFORM sharing.record(v_kind || '.created', p_id, sharing.place(p_owner, p_parent), p_at, p_ip);
            RETURN 'created';
        END IF;
        SELECT * INTO v_old FROM sharing.resources WHERE (id, is_folder) = (p_id, p_is_folder)
        FOR NO KEY UPDATE;
        EXIT WHEN (v_old.owner_id, v_old.parent_id) IS NOT DISTINCT FROM (v_seen.owner_id, v_seen.parent_id);
    END LOOP;

    p_created_at := coalesce(p_created_at, v_old.created_at);
    IF (v_old.owner_id, v_old.parent_id, v_old.name, v_old.content_type, v_old.size_bytes, v_old.created_at)
        IS NOT DISTINCT FROM (p_owner, p_parent, p_name, p_content_type, p_size, p_created_at) THEN
        RETURN 'unchanged';
    END IF;
    IF v_reshapes THEN
        v_below := sharing.lock_descendants(p_id);
        PERFORM FROM sharing.resources WHERE id = ANY (v_below) AND is_folder
            AND cardinality(path) - cardinality(v_old.path) + cardinality(v_path) > 64;
        IF FOUND THEN RETURN 'too_deep'; END IF;
        UPDATE sharing.resources SET path = v_path || path[cardinality(v_old.path) + 1:]
        WHERE id = ANY (v_below) AND is_folder;
    END IF;

    IF v_old.owner_id <> p_owner THEN
        PERFORM sharing.end_shares_to_new_owner(ARRAY[p_id], p_is_folder, p_owner, p_at, p_ip);
    END IF;
    UPDATE sharing.resources
    SET owner_id = p_owner, parent_id = p_parent, name = p_name, content_type = p_content_type,
        size_bytes = p_size, created_at = p_created_at, path = v_path
    WHERE (id, is_folder) = (p_id, p_is_folder);
    PERFORM sharing.record(
        v_kind || CASE WHEN v_old.owner_id <> p_owner THEN '.transferred'
                       WHEN v_old.parent_id IS DISTINCT FROM p_parent THEN '.moved' ELSE '.updated' END,
        p_id, sharing.change_of_place(p_owner, p_parent, v_old.owner_id, v_old.parent_id), p_at, p_ip);
    IF p_is_folder AND v_old.owner_id <> p_owner THEN
        PERFORM sharing.transfer_resources(v_below, true, v_old.owner_id, p_owner, p_at, p_ip);
        PERFORM sharing.transfer_resources(
            sharing.lock_children(v_below || p_id, false), false, v_old.owner_id, p_owner, p_at, p_ip);
    END IF;
    RETURN 'changed';
END $$;

-- Locks a folder, after its owner's tree. All null if there is no such folder.
CREATE FUNCTION sharing.lock_folder(p_id uuid) RETURNS sharing.resources LANGUAGE plpgsql AS $$
DECLARE
    v_owner uuid;
    v_folder sharing.resources;
BEGIN
    LOOP
        SELECT owner_id INTO v_owner FROM sharing.resources WHERE id = p_id AND is_folder;
        PERFORM FROM sharing.users WHERE id = v_owner FOR NO KEY UPDATE;
        SELECT * INTO v_folder FROM sharing.resources WHERE id = p_id AND is_folder FOR NO KEY UPDATE;
        IF v_folder.owner_id IS NOT DISTINCT FROM v_owner THEN RETURN v_folder; END IF;
    END LOOP;
END $$;

CREATE FUNCTION sharing.delete_folder(p_id uuid, p_at timestamptz, p_ip text)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    v_folder sharing.resources := sharing.lock_folder(p_id);
    v_below uuid[];
BEGIN
    IF v_folder.id IS NULL THEN RETURN 'unchanged'; END IF;
    v_below := sharing.lock_descendants(p_id);
    UPDATE sharing.resources SET path = path[cardinality(v_folder.path) + 1:]
    WHERE id = ANY (v_below) AND is_folder;
    WITH moved AS (UPDATE sharing.resources SET parent_id = NULL WHERE parent_id = p_id RETURNING *)
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    SELECT sharing.kind_name(is_folder) || '.moved', p_at, id, p_ip,
           sharing.change_of_place(owner_id, NULL, owner_id, p_id)
    FROM moved ORDER BY is_folder, id;
    RETURN sharing.delete_resources(ARRAY[p_id], true, p_at, p_ip);
END $$;

CREATE FUNCTION sharing.delete_user(p_id uuid, p_at timestamptz, p_ip text)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    v_user sharing.users;
    v_folders uuid[];
BEGIN
    SELECT * INTO v_user FROM sharing.users WHERE id = p_id FOR UPDATE;
    IF NOT FOUND THEN RETURN 'unchanged'; END IF;
    v_folders := sharing.lock_owned(p_id, true);
    PERFORM sharing.delete_resources(sharing.lock_owned(p_id, false), false, p_at, p_ip);
    PERFORM sharing.delete_resources(v_folders, true, p_at, p_ip);
    PERFORM sharing.end_shares(
        ARRAY(SELECT id FROM sharing.shares WHERE user_id = p_id), 'user_deleted', p_at, p_ip);
    PERFORM sharing.remove_members(array_agg(group_id), array_agg(user_id), p_at, p_ip)
    FROM sharing.members WHERE user_id = p_id;
    DELETE FROM sharing.users WHERE id = p_id;
    PERFORM sharing.record('user.deleted', p_id,
        jsonb_build_object('role', v_user.role, 'active', v_user.active), p_at, p_ip);
    RETURN 'changed';
END $$;

CREATE FUNCTION sharing.transfer_all(p_from uuid, p_to uuid, p_at timestamptz, p_ip text)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    v_folders uuid[];
    v_documents uuid[];
BEGIN
    PERFORM FROM sharing.users WHERE id IN (p_from, p_to) ORDER BY id FOR NO KEY UPDATE;
    -- The stronger lock waits for, and then keeps out, whoever is giving p_from something new.
    PERFORM FROM sharing.users WHERE id = p_from FOR UPDATE;
    IF NOT FOUND THEN RETURN 'unknown_user'; END IF;
    PERFORM FROM sharing.users WHERE id = p_to FOR KEY SHARE;
    IF NOT FOUND THEN RETURN 'unknown_owner'; END IF;
    v_folders := sharing.lock_owned(p_from, true);
    v_documents := sharing.lock_owned(p_from, false);
    PERFORM sharing.transfer_resources(v_folders, true, p_from, p_to, p_at, p_ip);
    PERFORM sharing.transfer_resources(v_documents, false, p_from, p_to, p_at, p_ip);
    RETURN CASE WHEN cardinality(v_folders || v_documents) > 0 THEN 'changed' ELSE 'unchanged' END;
END $$;

CREATE FUNCTION sharing.end_shares_of(p_owner uuid, p_at timestamptz, p_ip text)
RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM sharing.users WHERE id = p_owner FOR KEY SHARE;
    -- Waits for the grants and transfers that are under way.
    PERFORM sharing.lock_owned(p_owner, true), sharing.lock_owned(p_owner, false);
    DELETE FROM sharing.rejected_rows
    WHERE kind = 'share' AND p_owner::text IN (fields ->> 'owner_id', fields ->> 'held_for');
    RETURN CASE WHEN sharing.end_shares(
        ARRAY(SELECT id FROM sharing.shares WHERE owner_id = p_owner AND created_at IS NOT NULL),
        'offboarded', p_at, p_ip) THEN 'changed' ELSE 'unchanged' END;
END $$;
