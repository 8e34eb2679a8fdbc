SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE SCHEMA sharing;

CREATE TYPE sharing.document_row AS (
	id uuid,
	owner_id uuid,
	folder_id uuid,
	filename text,
	content_type text,
	size_bytes bigint,
	created_at timestamp with time zone
);

CREATE TYPE sharing.share_row AS (
	id uuid,
	document_id uuid,
	folder_id uuid,
	owner_id uuid,
	recipient_type text,
	recipient_id uuid,
	permission text,
	created_at timestamp with time zone,
	expires_at timestamp with time zone
);

CREATE TYPE sharing.via AS (
	id uuid,
	resource_id uuid,
	on_folder boolean,
	group_id uuid,
	permission smallint,
	expires_at timestamp with time zone
);

CREATE FUNCTION sharing.add_member(p_group uuid, p_user uuid, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.add_shares(p_rows jsonb, p_at timestamp with time zone) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.canonical_time(p_time timestamp with time zone) RETURNS text
    LANGUAGE sql STABLE
    AS $$
    SELECT to_char(p_time AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')
$$;

CREATE FUNCTION sharing.change_of_place(p_owner uuid, p_folder uuid, p_old_owner uuid, p_old_folder uuid) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_build_object('owner_id', p_owner, 'folder_id', p_folder,
                              'previous_owner_id', p_old_owner, 'previous_folder_id', p_old_folder)
$$;

CREATE FUNCTION sharing.copy_rows(p_kind text, p_table text, p_key text, p_fields text, p_first uuid, p_last uuid) RETURNS void
    LANGUAGE plpgsql
    AS $_$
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
END $_$;

CREATE FUNCTION sharing.delete_folder(p_id uuid, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.delete_group(p_id uuid, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.delete_resources(p_ids uuid[], p_is_folder boolean, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.delete_rows(p_kind text, p_rows jsonb) RETURNS void
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.delete_user(p_id uuid, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.document_fault(d sharing.document_row) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN coalesce(char_length(d.filename), 0) NOT BETWEEN 1 AND 1024 THEN 'invalid_filename'
                WHEN coalesce(char_length(d.content_type), 0) NOT BETWEEN 1 AND 255 THEN 'invalid_content_type'
                WHEN coalesce(d.size_bytes, -1) < 0 THEN 'invalid_size_bytes'
                WHEN NOT sharing.is_time(d.created_at) THEN 'invalid_created_at' END
$$;

CREATE FUNCTION sharing.end_shares(p_ids uuid[], p_reason text, p_at timestamp with time zone, p_ip text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.end_shares_of(p_owner uuid, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.end_shares_to_new_owner(p_ids uuid[], p_is_folder boolean, p_owner uuid, p_at timestamp with time zone, p_ip text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM sharing.end_shares(
        ARRAY(SELECT id FROM sharing.shares
              WHERE resource_id = ANY (p_ids) AND on_folder = p_is_folder AND user_id = p_owner),
        'transferred', p_at, p_ip);
END $$;

CREATE FUNCTION sharing.follow_document() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
DECLARE
    v_gone boolean;
    v_rows jsonb;
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT t.id AS first FROM new_rows t) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'filename', t.filename::text, 'content_type', coalesce(nullif(t.content_type::text, ''), 'application/octet-stream'), 'size_bytes', t.size_bytes, 'created_at', t.created_at, 'folder_id', t.folder_id) AS fields FROM public.documents t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('document', v_rows); ELSE PERFORM sharing.put_rows('document', v_rows); END IF;
    END LOOP;
WHEN 'UPDATE' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT DISTINCT first FROM ((SELECT t.id AS first, jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'filename', t.filename::text, 'content_type', coalesce(nullif(t.content_type::text, ''), 'application/octet-stream'), 'size_bytes', t.size_bytes, 'created_at', t.created_at, 'folder_id', t.folder_id) FROM new_rows t EXCEPT SELECT t.id AS first, jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'filename', t.filename::text, 'content_type', coalesce(nullif(t.content_type::text, ''), 'application/octet-stream'), 'size_bytes', t.size_bytes, 'created_at', t.created_at, 'folder_id', t.folder_id) FROM old_rows t) UNION ALL (SELECT t.id AS first, jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'filename', t.filename::text, 'content_type', coalesce(nullif(t.content_type::text, ''), 'application/octet-stream'), 'size_bytes', t.size_bytes, 'created_at', t.created_at, 'folder_id', t.folder_id) FROM old_rows t EXCEPT SELECT t.id AS first, jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'filename', t.filename::text, 'content_type', coalesce(nullif(t.content_type::text, ''), 'application/octet-stream'), 'size_bytes', t.size_bytes, 'created_at', t.created_at, 'folder_id', t.folder_id) FROM new_rows t)) rows) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'filename', t.filename::text, 'content_type', coalesce(nullif(t.content_type::text, ''), 'application/octet-stream'), 'size_bytes', t.size_bytes, 'created_at', t.created_at, 'folder_id', t.folder_id) AS fields FROM public.documents t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('document', v_rows); ELSE PERFORM sharing.put_rows('document', v_rows); END IF;
    END LOOP;
WHEN 'DELETE' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT t.id AS first FROM old_rows t) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'filename', t.filename::text, 'content_type', coalesce(nullif(t.content_type::text, ''), 'application/octet-stream'), 'size_bytes', t.size_bytes, 'created_at', t.created_at, 'folder_id', t.folder_id) AS fields FROM public.documents t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('document', v_rows); ELSE PERFORM sharing.put_rows('document', v_rows); END IF;
    END LOOP;
ELSE
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT * FROM sharing.known_keys('document')) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'filename', t.filename::text, 'content_type', coalesce(nullif(t.content_type::text, ''), 'application/octet-stream'), 'size_bytes', t.size_bytes, 'created_at', t.created_at, 'folder_id', t.folder_id) AS fields FROM public.documents t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL AND present.fields IS NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('document', v_rows); ELSE PERFORM sharing.put_rows('document', v_rows); END IF;
    END LOOP;
END CASE;
RETURN NULL;
END
$$;

CREATE FUNCTION sharing.follow_folder() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
DECLARE
    v_gone boolean;
    v_rows jsonb;
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT t.id AS first FROM new_rows t) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'name', t.name::text, 'parent_id', t.parent_id) AS fields FROM public.folders t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('folder', v_rows); ELSE PERFORM sharing.put_rows('folder', v_rows); END IF;
    END LOOP;
WHEN 'UPDATE' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT DISTINCT first FROM ((SELECT t.id AS first, jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'name', t.name::text, 'parent_id', t.parent_id) FROM new_rows t EXCEPT SELECT t.id AS first, jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'name', t.name::text, 'parent_id', t.parent_id) FROM old_rows t) UNION ALL (SELECT t.id AS first, jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'name', t.name::text, 'parent_id', t.parent_id) FROM old_rows t EXCEPT SELECT t.id AS first, jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'name', t.name::text, 'parent_id', t.parent_id) FROM new_rows t)) rows) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'name', t.name::text, 'parent_id', t.parent_id) AS fields FROM public.folders t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('folder', v_rows); ELSE PERFORM sharing.put_rows('folder', v_rows); END IF;
    END LOOP;
WHEN 'DELETE' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT t.id AS first FROM old_rows t) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'name', t.name::text, 'parent_id', t.parent_id) AS fields FROM public.folders t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('folder', v_rows); ELSE PERFORM sharing.put_rows('folder', v_rows); END IF;
    END LOOP;
ELSE
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT * FROM sharing.known_keys('folder')) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'owner_id', t.user_id, 'name', t.name::text, 'parent_id', t.parent_id) AS fields FROM public.folders t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL AND present.fields IS NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('folder', v_rows); ELSE PERFORM sharing.put_rows('folder', v_rows); END IF;
    END LOOP;
END CASE;
RETURN NULL;
END
$$;

CREATE FUNCTION sharing.follow_group() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
DECLARE
    v_gone boolean;
    v_rows jsonb;
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT t.id AS first FROM new_rows t) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'handle', t.handle::text) AS fields FROM public.teams t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('group', v_rows); ELSE PERFORM sharing.put_rows('group', v_rows); END IF;
    END LOOP;
WHEN 'UPDATE' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT DISTINCT first FROM ((SELECT t.id AS first, jsonb_build_object('id', t.id, 'handle', t.handle::text) FROM new_rows t EXCEPT SELECT t.id AS first, jsonb_build_object('id', t.id, 'handle', t.handle::text) FROM old_rows t) UNION ALL (SELECT t.id AS first, jsonb_build_object('id', t.id, 'handle', t.handle::text) FROM old_rows t EXCEPT SELECT t.id AS first, jsonb_build_object('id', t.id, 'handle', t.handle::text) FROM new_rows t)) rows) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'handle', t.handle::text) AS fields FROM public.teams t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('group', v_rows); ELSE PERFORM sharing.put_rows('group', v_rows); END IF;
    END LOOP;
WHEN 'DELETE' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT t.id AS first FROM old_rows t) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'handle', t.handle::text) AS fields FROM public.teams t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('group', v_rows); ELSE PERFORM sharing.put_rows('group', v_rows); END IF;
    END LOOP;
ELSE
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT * FROM sharing.known_keys('group')) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'handle', t.handle::text) AS fields FROM public.teams t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL AND present.fields IS NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('group', v_rows); ELSE PERFORM sharing.put_rows('group', v_rows); END IF;
    END LOOP;
END CASE;
RETURN NULL;
END
$$;

CREATE FUNCTION sharing.follow_member() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
DECLARE
    v_gone boolean;
    v_rows jsonb;
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('group_id', changed.first, 'user_id', changed.second)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT t.group_id AS first, t.user_id AS second FROM new_rows t) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('group_id', t.group_id, 'user_id', t.user_id) AS fields FROM public.team_users t WHERE t.group_id = changed.first AND t.user_id = changed.second LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL AND changed.second IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('member', v_rows); ELSE PERFORM sharing.put_rows('member', v_rows); END IF;
    END LOOP;
WHEN 'UPDATE' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('group_id', changed.first, 'user_id', changed.second)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT DISTINCT first, second FROM ((SELECT t.group_id AS first, t.user_id AS second, jsonb_build_object('group_id', t.group_id, 'user_id', t.user_id) FROM new_rows t EXCEPT SELECT t.group_id AS first, t.user_id AS second, jsonb_build_object('group_id', t.group_id, 'user_id', t.user_id) FROM old_rows t) UNION ALL (SELECT t.group_id AS first, t.user_id AS second, jsonb_build_object('group_id', t.group_id, 'user_id', t.user_id) FROM old_rows t EXCEPT SELECT t.group_id AS first, t.user_id AS second, jsonb_build_object('group_id', t.group_id, 'user_id', t.user_id) FROM new_rows t)) rows) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('group_id', t.group_id, 'user_id', t.user_id) AS fields FROM public.team_users t WHERE t.group_id = changed.first AND t.user_id = changed.second LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL AND changed.second IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('member', v_rows); ELSE PERFORM sharing.put_rows('member', v_rows); END IF;
    END LOOP;
WHEN 'DELETE' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('group_id', changed.first, 'user_id', changed.second)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT t.group_id AS first, t.user_id AS second FROM old_rows t) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('group_id', t.group_id, 'user_id', t.user_id) AS fields FROM public.team_users t WHERE t.group_id = changed.first AND t.user_id = changed.second LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL AND changed.second IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('member', v_rows); ELSE PERFORM sharing.put_rows('member', v_rows); END IF;
    END LOOP;
ELSE
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('group_id', changed.first, 'user_id', changed.second)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT * FROM sharing.known_keys('member')) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('group_id', t.group_id, 'user_id', t.user_id) AS fields FROM public.team_users t WHERE t.group_id = changed.first AND t.user_id = changed.second LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL AND changed.second IS NOT NULL AND present.fields IS NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('member', v_rows); ELSE PERFORM sharing.put_rows('member', v_rows); END IF;
    END LOOP;
END CASE;
RETURN NULL;
END
$$;

CREATE FUNCTION sharing.follow_user() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
DECLARE
    v_gone boolean;
    v_rows jsonb;
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT t.id AS first FROM new_rows t) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'handle', t.handle::text, 'role', CASE WHEN t.role::text = ANY (ARRAY['admin']::text[]) THEN 'admin' WHEN t.role::text = ANY (ARRAY['user']::text[]) THEN 'user' ELSE 'unmapped: ' || t.role::text END, 'active', t.is_active, 'subject', NULL) AS fields FROM public.users t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('user', v_rows); ELSE PERFORM sharing.put_rows('user', v_rows); END IF;
    END LOOP;
WHEN 'UPDATE' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT DISTINCT first FROM ((SELECT t.id AS first, jsonb_build_object('id', t.id, 'handle', t.handle::text, 'role', CASE WHEN t.role::text = ANY (ARRAY['admin']::text[]) THEN 'admin' WHEN t.role::text = ANY (ARRAY['user']::text[]) THEN 'user' ELSE 'unmapped: ' || t.role::text END, 'active', t.is_active, 'subject', NULL) FROM new_rows t EXCEPT SELECT t.id AS first, jsonb_build_object('id', t.id, 'handle', t.handle::text, 'role', CASE WHEN t.role::text = ANY (ARRAY['admin']::text[]) THEN 'admin' WHEN t.role::text = ANY (ARRAY['user']::text[]) THEN 'user' ELSE 'unmapped: ' || t.role::text END, 'active', t.is_active, 'subject', NULL) FROM old_rows t) UNION ALL (SELECT t.id AS first, jsonb_build_object('id', t.id, 'handle', t.handle::text, 'role', CASE WHEN t.role::text = ANY (ARRAY['admin']::text[]) THEN 'admin' WHEN t.role::text = ANY (ARRAY['user']::text[]) THEN 'user' ELSE 'unmapped: ' || t.role::text END, 'active', t.is_active, 'subject', NULL) FROM old_rows t EXCEPT SELECT t.id AS first, jsonb_build_object('id', t.id, 'handle', t.handle::text, 'role', CASE WHEN t.role::text = ANY (ARRAY['admin']::text[]) THEN 'admin' WHEN t.role::text = ANY (ARRAY['user']::text[]) THEN 'user' ELSE 'unmapped: ' || t.role::text END, 'active', t.is_active, 'subject', NULL) FROM new_rows t)) rows) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'handle', t.handle::text, 'role', CASE WHEN t.role::text = ANY (ARRAY['admin']::text[]) THEN 'admin' WHEN t.role::text = ANY (ARRAY['user']::text[]) THEN 'user' ELSE 'unmapped: ' || t.role::text END, 'active', t.is_active, 'subject', NULL) AS fields FROM public.users t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('user', v_rows); ELSE PERFORM sharing.put_rows('user', v_rows); END IF;
    END LOOP;
WHEN 'DELETE' THEN
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT t.id AS first FROM old_rows t) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'handle', t.handle::text, 'role', CASE WHEN t.role::text = ANY (ARRAY['admin']::text[]) THEN 'admin' WHEN t.role::text = ANY (ARRAY['user']::text[]) THEN 'user' ELSE 'unmapped: ' || t.role::text END, 'active', t.is_active, 'subject', NULL) AS fields FROM public.users t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('user', v_rows); ELSE PERFORM sharing.put_rows('user', v_rows); END IF;
    END LOOP;
ELSE
    FOR v_gone, v_rows IN
        SELECT gone, jsonb_agg(fields) FROM (
            SELECT present.fields IS NULL AS gone, coalesce(present.fields, jsonb_build_object('id', changed.first)) AS fields,
                   row_number() OVER () / 1000 AS chunk
            FROM (SELECT * FROM sharing.known_keys('user')) changed
            LEFT JOIN LATERAL (SELECT jsonb_build_object('id', t.id, 'handle', t.handle::text, 'role', CASE WHEN t.role::text = ANY (ARRAY['admin']::text[]) THEN 'admin' WHEN t.role::text = ANY (ARRAY['user']::text[]) THEN 'user' ELSE 'unmapped: ' || t.role::text END, 'active', t.is_active, 'subject', NULL) AS fields FROM public.users t WHERE t.id = changed.first LIMIT 1) present ON true
            WHERE changed.first IS NOT NULL AND present.fields IS NULL
        ) rows GROUP BY gone, chunk ORDER BY gone DESC, chunk
    LOOP
        IF v_gone THEN PERFORM sharing.delete_rows('user', v_rows); ELSE PERFORM sharing.put_rows('user', v_rows); END IF;
    END LOOP;
END CASE;
RETURN NULL;
END
$$;

CREATE FUNCTION sharing.forgive(p_kind text, p_keys text[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM sharing.rejected_rows WHERE kind = p_kind AND key = ANY (p_keys);
    IF p_kind NOT IN ('member', 'share') THEN PERFORM sharing.wake(p_keys::uuid[]); END IF;
END $$;

CREATE FUNCTION sharing.hold_back_shares(p_ids uuid[], p_reason text, p_at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    -- The owner is not called owner_id, so that the share outlives a transfer as a live one would.
    PERFORM sharing.reject('share', sharing.share_metadata(s) - '{share_id,owner_id,resource_type}'::text[]
        || jsonb_build_object('id', id, sharing.kind_name(on_folder) || '_id', resource_id,
                              'created_at', created_at, 'held_for', owner_id), p_reason, true)
    FROM (SELECT * FROM sharing.shares WHERE id = ANY (p_ids) FOR UPDATE) s
    WHERE coalesce(expires_at > p_at, true);
    PERFORM sharing.end_shares(p_ids, 'row_rejected', p_at, NULL);
END $$;

CREATE FUNCTION sharing.is_handle(p_text text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT coalesce(char_length(p_text) BETWEEN 1 AND 255
        AND p_text COLLATE "C" !~ E'[\\u0001-\\u001f\\u007f-\\u009f]'
        AND p_text = btrim(p_text, E' \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000'),
        false)
$$;

CREATE FUNCTION sharing.is_time(p_time timestamp with time zone) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT p_time IS NULL OR p_time BETWEEN '0001-01-01 00:00Z' AND '9999-12-31 23:59:59.999999Z'
$$;

CREATE FUNCTION sharing.key_ranges(p_table text, p_key text) RETURNS TABLE(first uuid, last uuid, size bigint)
    LANGUAGE plpgsql
    AS $_$
BEGIN
    RETURN QUERY EXECUTE format('
        SELECT keys[1], keys[cardinality(keys)], cardinality(keys)::bigint FROM (
            SELECT array_agg(key ORDER BY key) AS keys FROM (
                SELECT %1$s AS key, (rank() OVER (ORDER BY %1$s) - 1) / 2000 AS part FROM %2$s t WHERE %1$s IS NOT NULL
            ) ranked GROUP BY part ORDER BY part
        ) parts', p_key, p_table);
END $_$;

CREATE FUNCTION sharing.kind_name(p_is_folder boolean) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN p_is_folder THEN 'folder' ELSE 'document' END
$$;

CREATE FUNCTION sharing.known_keys(p_kind text) RETURNS TABLE(first uuid, second uuid)
    LANGUAGE sql STABLE
    AS $$
    SELECT id, NULL::uuid FROM sharing.users WHERE p_kind = 'user'
    UNION SELECT id, NULL FROM sharing.groups WHERE p_kind = 'group'
    UNION SELECT group_id, user_id FROM sharing.members WHERE p_kind = 'member'
    UNION SELECT id, NULL FROM sharing.resources
          WHERE p_kind IN ('document', 'folder') AND is_folder = (p_kind = 'folder')
    UNION SELECT split_part(key, '/', 1)::uuid, nullif(split_part(key, '/', 2), '')::uuid
          FROM sharing.rejected_rows WHERE kind = p_kind
$$;

CREATE FUNCTION sharing.lock_children(p_folders uuid[], p_is_folder boolean) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.resources WHERE parent_id = ANY (p_folders) AND is_folder = p_is_folder
                 ORDER BY id FOR NO KEY UPDATE);
END $$;

CREATE FUNCTION sharing.lock_descendants(p_folder uuid) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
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

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE sharing.resources (
    id uuid NOT NULL,
    owner_id uuid NOT NULL,
    parent_id uuid,
    created_at timestamp with time zone NOT NULL,
    size_bytes bigint,
    is_folder boolean NOT NULL,
    parent_is_folder boolean GENERATED ALWAYS AS (true) STORED NOT NULL,
    name text NOT NULL,
    content_type text,
    path uuid[],
    CONSTRAINT resources_fit_their_kind CHECK ((((path IS NOT NULL) = is_folder) AND ((size_bytes IS NULL) = is_folder) AND ((content_type IS NULL) = is_folder))),
    CONSTRAINT resources_size_bytes_check CHECK ((size_bytes >= 0))
);

CREATE FUNCTION sharing.lock_folder(p_id uuid) RETURNS sharing.resources
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.lock_for_grant(p_resource uuid, p_is_folder boolean, p_to_group boolean, p_handle text, p_recipient uuid, p_now timestamp with time zone, p_owner uuid DEFAULT NULL::uuid, p_count boolean DEFAULT true, OUT o_owner uuid, OUT o_recipient uuid, OUT o_role text, OUT o_active boolean, OUT o_live_shares bigint, OUT o_share uuid, OUT o_permission smallint, OUT o_created_at timestamp with time zone, OUT o_expires_at timestamp with time zone) RETURNS record
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_may_exist boolean := true;
BEGIN
    IF p_to_group AND p_handle IS NOT NULL THEN
        SELECT id INTO o_recipient FROM sharing.groups WHERE handle = p_handle FOR KEY SHARE;
    ELSIF p_to_group THEN
        SELECT id INTO o_recipient FROM sharing.groups WHERE id = p_recipient FOR KEY SHARE;
    ELSIF p_handle IS NOT NULL THEN
        SELECT id, role, active INTO o_recipient, o_role, o_active
        FROM sharing.users WHERE handle = p_handle FOR KEY SHARE;
    ELSE
        SELECT id, role, active INTO o_recipient, o_role, o_active
        FROM sharing.users WHERE id = p_recipient FOR KEY SHARE;
    END IF;

    SELECT owner_id INTO o_owner FROM sharing.resources
    WHERE (id, is_folder) = (p_resource, p_is_folder) AND coalesce(owner_id = p_owner, true)
    FOR NO KEY UPDATE;
    IF NOT FOUND THEN RETURN; END IF;

    IF p_count THEN
        SELECT count(*) FILTER (WHERE expires_at IS NULL OR expires_at > p_now),
               bool_or(p_to_group OR user_id = o_recipient)
        INTO o_live_shares, v_may_exist
        FROM sharing.shares WHERE (resource_id, on_folder) = (p_resource, p_is_folder);
    END IF;

    IF v_may_exist AND p_to_group THEN
        SELECT id, permission, created_at, expires_at INTO o_share, o_permission, o_created_at, o_expires_at
        FROM sharing.shares WHERE (resource_id, on_folder, group_id) = (p_resource, p_is_folder, o_recipient)
        FOR UPDATE;
    ELSIF v_may_exist THEN
        SELECT id, permission, created_at, expires_at INTO o_share, o_permission, o_created_at, o_expires_at
        FROM sharing.shares WHERE (resource_id, on_folder, user_id) = (p_resource, p_is_folder, o_recipient)
        FOR UPDATE;
    END IF;
END $$;

CREATE FUNCTION sharing.lock_owned(p_owner uuid, p_is_folder boolean) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.resources WHERE (owner_id, is_folder) = (p_owner, p_is_folder)
                 ORDER BY id FOR NO KEY UPDATE);
END $$;

CREATE FUNCTION sharing.permission_level(p_name text) RETURNS smallint
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE p_name WHEN 'view' THEN 10 WHEN 'comment' THEN 20 WHEN 'edit' THEN 30 END::smallint
$$;

CREATE FUNCTION sharing.permission_name(p_level smallint) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE p_level WHEN 10 THEN 'view' WHEN 20 THEN 'comment' WHEN 30 THEN 'edit' END
$$;

CREATE FUNCTION sharing.place(p_owner uuid, p_folder uuid) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_build_object('owner_id', p_owner, 'folder_id', p_folder)
$$;

CREATE FUNCTION sharing.put_group(p_id uuid, p_handle text, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.put_new_documents(p_rows jsonb, p_at timestamp with time zone) RETURNS jsonb
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.put_resource(p_id uuid, p_is_folder boolean, p_owner uuid, p_parent uuid, p_name text, p_content_type text, p_size bigint, p_created_at timestamp with time zone, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.put_row(p_kind text, f jsonb, p_at timestamp with time zone) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.put_rows(p_kind text, p_rows jsonb) RETURNS void
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.put_share(p_fields jsonb, p_at timestamp with time zone) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.put_user(p_id uuid, p_handle text, p_subject text, p_role text, p_active boolean, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.record(p_type text, p_id uuid, p_metadata jsonb, p_at timestamp with time zone, p_ip text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    VALUES (p_type, p_at, p_id, p_ip, p_metadata);
END $$;

CREATE FUNCTION sharing.refuse_audit_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION 'the audit log is append-only: % refused', TG_OP
        USING ERRCODE = 'insufficient_privilege';
END $$;

CREATE FUNCTION sharing.reject(p_kind text, f jsonb, p_reason text, p_settled boolean) RETURNS void
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.remove_members(p_groups uuid[], p_users uuid[], p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.row_key(p_fields jsonb) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT coalesce(p_fields ->> 'id', (p_fields ->> 'group_id') || '/' || (p_fields ->> 'user_id'))
$$;

CREATE FUNCTION sharing.settle_rejected_rows() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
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

CREATE FUNCTION sharing.share_fault(s sharing.share_row, p_at timestamp with time zone) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN (s.document_id IS NULL) = (s.folder_id IS NULL) THEN 'invalid_resource'
                WHEN coalesce(s.recipient_type, '') NOT IN ('user', 'group') THEN 'invalid_recipient_type'
                WHEN sharing.permission_level(s.permission) IS NULL THEN 'invalid_permission'
                WHEN NOT sharing.is_time(s.created_at) THEN 'invalid_created_at'
                WHEN NOT sharing.is_time(s.expires_at) THEN 'invalid_expires_at'
                WHEN s.expires_at <= p_at THEN 'expired' END
$$;

CREATE FUNCTION sharing.share_ids_on(p_ids uuid[], p_is_folder boolean) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.shares WHERE resource_id = ANY (p_ids) AND on_folder = p_is_folder);
END $$;

CREATE TABLE sharing.shares (
    id uuid NOT NULL,
    resource_id uuid NOT NULL,
    owner_id uuid NOT NULL,
    resource_created_at timestamp with time zone NOT NULL,
    user_id uuid,
    group_id uuid,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone,
    permission smallint NOT NULL,
    on_folder boolean NOT NULL,
    CONSTRAINT shares_are_well_formed CHECK ((((user_id IS NULL) <> (group_id IS NULL)) AND (user_id IS DISTINCT FROM owner_id) AND (permission = ANY (ARRAY[10, 20, 30]))))
);

CREATE FUNCTION sharing.share_metadata(s sharing.shares) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_build_object(
        'share_id', s.id,
        'resource_type', sharing.kind_name(s.on_folder),
        'owner_id', s.owner_id,
        'recipient_type', CASE WHEN s.user_id IS NULL THEN 'group' ELSE 'user' END,
        'recipient_id', coalesce(s.user_id, s.group_id),
        'permission', sharing.permission_name(s.permission),
        'expires_at', sharing.canonical_time(s.expires_at))
$$;

CREATE FUNCTION sharing.shares_on(p_user uuid, p_resource uuid, p_is_folder boolean) RETURNS SETOF sharing.via
    LANGUAGE sql STABLE
    AS $$
    SELECT id, resource_id, on_folder, NULL::uuid, permission, expires_at
    FROM sharing.shares
    WHERE (resource_id, on_folder, user_id) = (p_resource, p_is_folder, p_user)
    UNION ALL
    SELECT s.id, s.resource_id, s.on_folder, s.group_id, s.permission, s.expires_at
    FROM sharing.shares s
    WHERE (s.resource_id, s.on_folder) = (p_resource, p_is_folder) AND s.group_id IS NOT NULL
      AND EXISTS (SELECT FROM sharing.members m
                  WHERE (m.group_id, m.user_id) = (s.group_id, p_user) OFFSET 0)
$$;

CREATE FUNCTION sharing.shares_through(p_user uuid, p_folder uuid) RETURNS SETOF sharing.via
    LANGUAGE sql STABLE
    AS $$
    SELECT s.*
    FROM unnest((SELECT path FROM sharing.resources WHERE id = p_folder AND is_folder)) above (id),
         LATERAL (SELECT * FROM sharing.shares_on(p_user, above.id, true) OFFSET 0) s
    WHERE p_folder IS NOT NULL
$$;

CREATE FUNCTION sharing.succeeded(p_outcome text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT p_outcome IN ('created', 'changed', 'unchanged')
$$;

CREATE FUNCTION sharing.transfer_all(p_from uuid, p_to uuid, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.transfer_resources(p_ids uuid[], p_is_folder boolean, p_from uuid, p_to uuid, p_at timestamp with time zone, p_ip text) RETURNS void
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION sharing.wake(p_ids uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET enable_bitmapscan TO 'on'
    AS $$
BEGIN
    UPDATE sharing.rejected_rows SET settled = false WHERE waits_for && p_ids AND settled;
END $$;

CREATE FUNCTION sharing.withdraw(p_kind text, p_id uuid, p_at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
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

CREATE TABLE public.audit_log (
    id bigint NOT NULL,
    event_type text NOT NULL,
    actor_id uuid,
    resource_id uuid,
    ip_address text,
    metadata jsonb,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE public.audit_log ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.audit_log_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.documents (
    id uuid NOT NULL,
    user_id uuid NOT NULL,
    filename text NOT NULL,
    content_type text NOT NULL,
    size_bytes bigint NOT NULL,
    extracted_text text,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    folder_id uuid
);

CREATE TABLE public.folders (
    id uuid NOT NULL,
    user_id uuid NOT NULL,
    name text,
    parent_id uuid
);

CREATE TABLE public.quotas (
    user_id uuid NOT NULL,
    limit_bytes bigint NOT NULL,
    used_bytes bigint DEFAULT 0 NOT NULL
);

CREATE TABLE public.shares (
    id uuid NOT NULL,
    document_id uuid NOT NULL,
    owner_id uuid NOT NULL,
    recipient_id uuid NOT NULL,
    permission text DEFAULT 'view'::text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE public.team_users (
    group_id uuid NOT NULL,
    user_id uuid NOT NULL
);

CREATE TABLE public.teams (
    id uuid NOT NULL,
    handle text
);

CREATE TABLE public.users (
    id uuid NOT NULL,
    handle text NOT NULL,
    role text DEFAULT 'user'::text NOT NULL,
    is_active boolean DEFAULT true NOT NULL
);

CREATE TABLE sharing.__diesel_schema_migrations (
    version character varying(50) NOT NULL,
    run_on timestamp without time zone DEFAULT CURRENT_TIMESTAMP NOT NULL
);

CREATE TABLE sharing.adopted_shares (
    id uuid NOT NULL
);

CREATE TABLE sharing.attached_tables (
    kind text NOT NULL,
    source text NOT NULL,
    source_oid oid NOT NULL
);

CREATE TABLE sharing.audit_log (
    "position" bigint,
    occurred_at timestamp with time zone NOT NULL,
    arrival bigint,
    actor_id uuid,
    resource_id uuid NOT NULL,
    event_type text NOT NULL COLLATE pg_catalog."C",
    ip_address text,
    metadata jsonb NOT NULL,
    hash bytea
)
PARTITION BY RANGE ("position");

CREATE SEQUENCE sharing.audit_arrival
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE sharing.audit_arrival OWNED BY sharing.audit_log.arrival;

CREATE TABLE sharing.audit_pending (
    "position" bigint,
    occurred_at timestamp with time zone NOT NULL,
    arrival bigint DEFAULT nextval('sharing.audit_arrival'::regclass) NOT NULL,
    actor_id uuid,
    resource_id uuid NOT NULL,
    event_type text NOT NULL COLLATE pg_catalog."C",
    ip_address text,
    metadata jsonb NOT NULL,
    hash bytea
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='5000');

CREATE TABLE sharing.audit_sealed (
    "position" bigint NOT NULL,
    occurred_at timestamp with time zone NOT NULL,
    arrival bigint DEFAULT nextval('sharing.audit_arrival'::regclass),
    actor_id uuid,
    resource_id uuid NOT NULL,
    event_type text NOT NULL COLLATE pg_catalog."C",
    ip_address text,
    metadata jsonb NOT NULL,
    hash bytea
);

CREATE TABLE sharing.groups (
    id uuid NOT NULL,
    handle text NOT NULL COLLATE pg_catalog."C"
);

CREATE TABLE sharing.members (
    group_id uuid NOT NULL,
    user_id uuid NOT NULL
);

CREATE TABLE sharing.rejected_rows (
    kind text NOT NULL,
    key text NOT NULL,
    reason text NOT NULL,
    fields jsonb NOT NULL,
    rejected_at timestamp with time zone NOT NULL,
    waits_for uuid[] NOT NULL,
    settled boolean NOT NULL
);

CREATE TABLE sharing.users (
    id uuid NOT NULL,
    handle text NOT NULL COLLATE pg_catalog."C",
    subject text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL,
    active boolean NOT NULL,
    CONSTRAINT users_role_check CHECK ((role = ANY (ARRAY['user'::text, 'admin'::text])))
);

ALTER TABLE ONLY sharing.audit_log ATTACH PARTITION sharing.audit_pending DEFAULT;

ALTER TABLE ONLY sharing.audit_log ATTACH PARTITION sharing.audit_sealed FOR VALUES FROM (MINVALUE) TO (MAXVALUE);

ALTER TABLE ONLY sharing.audit_log ALTER COLUMN arrival SET DEFAULT nextval('sharing.audit_arrival'::regclass);

INSERT INTO public.documents VALUES
	('11111111-0000-4000-8000-000000000001', '00000000-0000-4000-8000-00000000000a', 'file 1 é.pdf', 'application/pdf', 1000000000, NULL, '2026-01-02 00:00:00+00', '11111111-0000-4000-8000-000000000011'),
	('11111111-0000-4000-8000-000000000002', '00000000-0000-4000-8000-00000000000a', 'file 2 é.pdf', 'application/pdf', 2000000000, NULL, '2026-01-03 00:00:00+00', NULL),
	('11111111-0000-4000-8000-000000000005', '00000000-0000-4000-8000-00000000000a', 'file 5 é.pdf', 'application/pdf', 5000000000, NULL, '2026-01-06 00:00:00+00', NULL),
	('11111111-0000-4000-8000-000000000006', '00000000-0000-4000-8000-00000000000c', 'file 6 é.pdf', 'application/pdf', 6000000000, NULL, '2026-01-07 00:00:00+00', '11111111-0000-4000-8000-000000000013'),
	('11111111-0000-4000-8000-000000000003', '00000000-0000-4000-8000-00000000000a', 'renamed.pdf', 'application/pdf', 3000000000, NULL, '2026-01-04 00:00:00+00', NULL),
	('11111111-0000-4000-8000-000000000004', '00000000-0000-4000-8000-00000000000a', '', 'application/pdf', 4000000000, NULL, '2026-01-05 00:00:00+00', NULL);

INSERT INTO public.folders VALUES
	('11111111-0000-4000-8000-000000000010', '00000000-0000-4000-8000-00000000000a', 'Plans', NULL),
	('11111111-0000-4000-8000-000000000011', '00000000-0000-4000-8000-00000000000a', '2027', '11111111-0000-4000-8000-000000000010'),
	('11111111-0000-4000-8000-000000000013', '00000000-0000-4000-8000-00000000000c', 'Handover', NULL);

INSERT INTO public.shares VALUES
	('11111111-0000-4000-8000-000000000030', '11111111-0000-4000-8000-000000000002', '00000000-0000-4000-8000-00000000000a', '00000000-0000-4000-8000-00000000000b', 'comment', '2025-05-05 00:00:00+00');

INSERT INTO public.team_users VALUES
	('11111111-0000-4000-8000-000000000020', '00000000-0000-4000-8000-00000000000b'),
	('11111111-0000-4000-8000-000000000020', '11111111-0000-4000-8000-000000000091');

INSERT INTO public.teams VALUES
	('11111111-0000-4000-8000-000000000020', 'team'),
	('11111111-0000-4000-8000-000000000022', 'pending');

INSERT INTO public.users VALUES
	('00000000-0000-4000-8000-00000000000a', 'alice', 'user', true),
	('00000000-0000-4000-8000-00000000000b', 'bob', 'user', true),
	('00000000-0000-4000-8000-0000000000ad', 'admin', 'admin', true),
	('11111111-0000-4000-8000-000000000092', ' odd', 'user', true),
	('11111111-0000-4000-8000-000000000091', 'Zoë', 'user', false),
	('00000000-0000-4000-8000-00000000000c', 'carol', 'user', true);

INSERT INTO sharing.__diesel_schema_migrations VALUES
	('0001', '2026-12-19 00:48:53.231077'),
	('0002', '2026-12-19 00:48:53.231077'),
	('0003', '2026-12-19 00:48:53.231077'),
	('0004', '2026-12-19 00:48:53.231077'),
	('0005', '2026-12-19 00:48:53.231077');

INSERT INTO sharing.adopted_shares VALUES
	('11111111-0000-4000-8000-000000000030'),
	('11111111-0000-4000-8000-000000000031');

INSERT INTO sharing.attached_tables VALUES
	('user', 'public.users', 16595),
	('group', 'public.teams', 16689),
	('member', 'public.team_users', 16696),
	('folder', 'public.folders', 16667),
	('document', 'public.documents', 16617);

INSERT INTO sharing.audit_pending VALUES
	(NULL, '2026-12-19 00:48:59.095709+00', 69, NULL, '11111111-0000-4000-8000-000000000022', 'group.created', NULL, '{}', NULL);

INSERT INTO sharing.audit_sealed VALUES
	(1, '2026-12-19 00:48:53.303967+00', NULL, NULL, '00000000-0000-4000-8000-00000000000a', 'user.created', NULL, '{"role": "user", "active": true}', '\x35c5d2b8eadf16ac31512063ff2493082829733ddf0c6c7cbfc4cc695bd08583'),
	(2, '2026-12-19 00:48:53.303967+00', NULL, NULL, '00000000-0000-4000-8000-00000000000b', 'user.created', NULL, '{"role": "user", "active": true}', '\xb5f57a8aa94e45211c349d53bea00157903f9d9f6562a1c5e6a3708d7bcd6f4a'),
	(3, '2026-12-19 00:48:53.303967+00', NULL, NULL, '00000000-0000-4000-8000-00000000000c', 'user.created', NULL, '{"role": "user", "active": true}', '\x89c4abf73b1edd5038f0e9b5b239c03f9001f68e8a111a34e3a4cdce9855cbfa'),
	(4, '2026-12-19 00:48:53.303967+00', NULL, NULL, '00000000-0000-4000-8000-0000000000ad', 'user.created', NULL, '{"role": "admin", "active": true}', '\x8fd63f84aaa9ad7ca13c7e8d38c72ad8199fd10cb58b8786cad2f0f702a8b6db'),
	(5, '2026-12-19 00:48:53.303967+00', NULL, NULL, '11111111-0000-4000-8000-000000000090', 'user.created', NULL, '{"role": "user", "active": true}', '\x3a3371a404879e0e30dbc6deeff533f2e374b3d1a101966466b1936fa85560f6'),
	(6, '2026-12-19 00:48:53.303967+00', NULL, NULL, '11111111-0000-4000-8000-000000000091', 'user.created', NULL, '{"role": "user", "active": true}', '\x503474e984a690fc6cd91bb1caa7feeed7750fe3505aa7d67e4b95e7d9af3ce3'),
	(7, '2026-12-19 00:48:53.30917+00', NULL, NULL, '11111111-0000-4000-8000-000000000092', 'user.created', NULL, '{"role": "user", "active": false}', '\x90756dff40c6f656aa9afe2ff3327c2d748242b2330708ea4dd4c14888ff323f'),
	(8, '2026-12-19 00:48:53.326211+00', NULL, NULL, '11111111-0000-4000-8000-000000000020', 'group.created', NULL, '{}', '\x9ae9019a412f9324abd59c27b122f9d493ead52d86d95ba4bd760139f4bd8edc'),
	(9, '2026-12-19 00:48:53.326211+00', NULL, NULL, '11111111-0000-4000-8000-000000000021', 'group.created', NULL, '{}', '\xd5f33f69ed584c8a931ed7dc92bc7f7546b30fd090d0cf69949985ff13d9b01e'),
	(10, '2026-12-19 00:48:53.34542+00', NULL, NULL, '11111111-0000-4000-8000-000000000020', 'group.member_added', NULL, '{"user_id": "00000000-0000-4000-8000-00000000000b"}', '\xbd0bb6e98d706ccc86404b4218dbef9c7b22fbdd81813482be4d09f4b15f3c4c'),
	(11, '2026-12-19 00:48:53.34542+00', NULL, NULL, '11111111-0000-4000-8000-000000000020', 'group.member_added', NULL, '{"user_id": "11111111-0000-4000-8000-000000000091"}', '\x7f07d6fad982f50df4a515250ff2dad8db34b8debe3f2bdd8088c4d52f0458c1'),
	(12, '2026-12-19 00:48:53.34542+00', NULL, NULL, '11111111-0000-4000-8000-000000000021', 'group.member_added', NULL, '{"user_id": "00000000-0000-4000-8000-00000000000c"}', '\xeb3a61d6318428b4420662c92c9fc62b248e4712065fa726211cccb04e5d00cb'),
	(13, '2026-12-19 00:48:53.368269+00', NULL, NULL, '11111111-0000-4000-8000-000000000010', 'folder.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null}', '\xb63e1610e9f35e0d1dce0d7ee73f7a1037d95cc93aff96a3e27ba219a0d6f7de'),
	(14, '2026-12-19 00:48:53.368269+00', NULL, NULL, '11111111-0000-4000-8000-000000000011', 'folder.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": "11111111-0000-4000-8000-000000000010"}', '\x6cf5f029808f5abef8f248acf3b7e2ef9a28c7432c3c6fb5a0ac7ac1571a033c'),
	(15, '2026-12-19 00:48:53.368269+00', NULL, NULL, '11111111-0000-4000-8000-000000000012', 'folder.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null}', '\xfab94d31bbd9c4c13642e7fdc6900726f60bce31eed9383c06658df94d212a99'),
	(16, '2026-12-19 00:48:53.368269+00', NULL, NULL, '11111111-0000-4000-8000-000000000013', 'folder.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null}', '\x299004873c30c4d51f73167dc9ddb7dcf6b00657d36ffeb58a18f0ca0d2fa0ea'),
	(17, '2026-12-19 00:48:53.390207+00', NULL, NULL, '11111111-0000-4000-8000-000000000001', 'document.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": "11111111-0000-4000-8000-000000000011"}', '\x3f3cdb8c27ce16d6cf082ebf4b6a5d3463489da436e11be4bceccc5ecd6a9217'),
	(18, '2026-12-19 00:48:53.390207+00', NULL, NULL, '11111111-0000-4000-8000-000000000002', 'document.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null}', '\x9fbb179e29a1331d8f3136e988edf011b9dd46169571bd4788de6de693d0849e'),
	(19, '2026-12-19 00:48:53.390207+00', NULL, NULL, '11111111-0000-4000-8000-000000000003', 'document.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null}', '\x445ae8bc0edca056f7c92f3663428e68c6f65b897fc54ac5d35ceba19e37e5f2'),
	(20, '2026-12-19 00:48:53.390207+00', NULL, NULL, '11111111-0000-4000-8000-000000000004', 'document.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null}', '\xdf7932784ad11c050d75c69de9ef7ffcad452b4992ca44879080e0c6f5577e64'),
	(21, '2026-12-19 00:48:53.390207+00', NULL, NULL, '11111111-0000-4000-8000-000000000005', 'document.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": "11111111-0000-4000-8000-000000000012"}', '\xb2c6de2d8fecbfbebb9938a20a25f7fe29940e33aec32d70651738d0741268a2'),
	(22, '2026-12-19 00:48:53.390207+00', NULL, NULL, '11111111-0000-4000-8000-000000000006', 'document.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": "11111111-0000-4000-8000-000000000013"}', '\xe9dc8bce1941552c826d1633558d6f41dfb00740846122389bbe013b183fa2e4'),
	(23, '2026-12-19 00:48:53.390207+00', NULL, NULL, '11111111-0000-4000-8000-000000000007', 'document.created', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null}', '\x4dd2270483dca1046693c9686a5eb430c14f4eaf8ab053a628ee13c16bc43ca3'),
	(24, '2026-12-19 00:48:53.416767+00', NULL, NULL, '11111111-0000-4000-8000-000000000002', 'share.granted', NULL, '{"adopted": true, "owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "11111111-0000-4000-8000-000000000030", "created_at": "2025-05-05T00:00:00.000000Z", "expires_at": null, "permission": "comment", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "document", "recipient_type": "user"}', '\x33244570f68d71c7ff9c3cab481f42a88fc010fb0706aaf27b7bd7ddda02030f'),
	(25, '2026-12-19 00:48:54.493523+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000010', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-eedd-71b0-982f-65432a4fdd10", "expires_at": null, "permission": "edit", "recipient_id": "11111111-0000-4000-8000-000000000020", "resource_type": "folder", "recipient_type": "group"}', '\x40197d5eba525da62b3509f9b9a83ecc545dd3d0b54d9d3f0639a817043a8a26'),
	(26, '2026-12-19 00:48:54.501775+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000011', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-eee5-758d-ab9a-a0b17dd1d199", "expires_at": "2999-01-01T00:00:00.000000Z", "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000c", "resource_type": "folder", "recipient_type": "user"}', '\x243dc7eebb9de28bd689fd9c1af045f772e9226007688a57ce3da2e1299c5f00'),
	(27, '2026-12-19 00:48:54.507265+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000003', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-eeeb-7582-956f-72f9a117c118", "expires_at": null, "permission": "view", "recipient_id": "11111111-0000-4000-8000-000000000020", "resource_type": "document", "recipient_type": "group"}', '\x1c42600b860d728796b7c384bc966484ffa18da24936c3cdcda56bd4d99a4425'),
	(28, '2026-12-19 00:48:54.512326+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000003', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-eef0-718a-ad00-3c374bfa5b90", "expires_at": null, "permission": "view", "recipient_id": "11111111-0000-4000-8000-000000000021", "resource_type": "document", "recipient_type": "group"}', '\x6d128f731084ddafe26291ce98c93eedd144da49bc6e28d2654d7559d1b15a2d'),
	(29, '2026-12-19 00:48:54.517038+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000004', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-eef5-70cc-859d-cee343fad3a8", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "document", "recipient_type": "user"}', '\x7c8acaf4eb0f3506e164ebc39e6cc5bc0cf2a5df219ec0fc87abe7ec201c27fc'),
	(30, '2026-12-19 00:48:54.521986+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000006', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-eef9-760e-bd4b-52cad0daebf0", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000c", "resource_type": "document", "recipient_type": "user"}', '\xa6ff02964de6aab9d745aaa48eb255bf83eaf4b8bd35b62d7e7b7a15857252ad'),
	(31, '2026-12-19 00:48:54.527093+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000006', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-eeff-73fb-90c8-2d0ab0ae189e", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "document", "recipient_type": "user"}', '\x04c8797a30306dacb47fae7d80e3d5a6e75a877a69fa417103e285469b4fd383'),
	(32, '2026-12-19 00:48:54.531984+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000007', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef03-71fa-a4c7-5c31fb66f1e1", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "document", "recipient_type": "user"}', '\x1b3ff4cac344a15614ce9e2b55d1080dc80719dd1748ec0bf4eedfdcfb513c5d'),
	(33, '2026-12-19 00:48:54.536926+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000012', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef08-75ea-9e92-c2c37b720104", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "folder", "recipient_type": "user"}', '\x17770497be101382656db937de19a3463b2a728c93138b42ec67755fa7fe2fb4'),
	(34, '2026-12-19 00:48:54.541736+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000002', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef0d-75be-8268-e05dde42a310", "expires_at": null, "permission": "view", "recipient_id": "11111111-0000-4000-8000-000000000090", "resource_type": "document", "recipient_type": "user"}', '\x38d1f56b0c5b748d09eda5eae448de0c38794b6d99e35a9137ee6e36f5026a5c'),
	(35, '2026-12-19 00:48:54.54744+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000002', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef13-7144-8f74-8f97e0b83e7e", "expires_at": null, "permission": "view", "recipient_id": "11111111-0000-4000-8000-000000000091", "resource_type": "document", "recipient_type": "user"}', '\x500cedbdaf6ca511a3b992367295b6da024270e72efabf939c0e7680274e3910'),
	(36, '2026-12-19 00:48:54.554752+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000001', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef1a-746f-8d41-dc80d435501b", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "document", "recipient_type": "user"}', '\x66cdf854a750080890d3b2988c9f65f6c77023195b83bf2ddd5317afb1f8dc2e'),
	(37, '2026-12-19 00:48:54.560639+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000001', 'share.updated', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef1a-746f-8d41-dc80d435501b", "expires_at": null, "permission": "comment", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "document", "recipient_type": "user", "previous_expires_at": null, "previous_permission": "view"}', '\xeef9442de65f262b11ebf09ad32d9137e36c4b379c0307fef6dd328d7e802b3c'),
	(38, '2026-12-19 00:48:54.566158+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000002', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef26-7014-9f9c-f3dd49ade350", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000c", "resource_type": "document", "recipient_type": "user"}', '\x043491baa61aa116bc594986c14abc8f9e8cf25376ca0f7a5210cb34f6e93b2c'),
	(39, '2026-12-19 00:48:54.571127+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000005', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef2b-7437-9847-3c824edc2730", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000c", "resource_type": "document", "recipient_type": "user"}', '\x12e4e3f8e20d69756dba9864ad481c632eb1a8e06e73ad51bf28c3e4b6662821'),
	(40, '2026-12-19 00:48:54.575961+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000003', 'share.granted', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef2f-7117-befa-57810f92c830", "expires_at": "2026-12-19T00:48:55.573216Z", "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000c", "resource_type": "document", "recipient_type": "user"}', '\xd58baf67379e5489e51fa7deff34a504e6b8b11ac8b81d436c9855435b227926'),
	(41, '2026-12-19 00:48:55.573216+00', NULL, NULL, '11111111-0000-4000-8000-000000000003', 'share.expired', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef2f-7117-befa-57810f92c830", "expires_at": "2026-12-19T00:48:55.573216Z", "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000c", "resource_type": "document", "recipient_type": "user"}', '\xe3a6e480e7750379c753c23533d48e5ec2833603b8a3ee29ca36d8d276b13d5f'),
	(42, '2026-12-19 00:48:56.582519+00', NULL, '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000002', 'share.revoked', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef26-7014-9f9c-f3dd49ade350", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000c", "resource_type": "document", "recipient_type": "user"}', '\xe6a746fac8dbf43da58bc8b6c914c7ff0bb95e61c7f5aabb1433a4feb985dce7'),
	(43, '2026-12-19 00:48:56.592832+00', NULL, '00000000-0000-4000-8000-00000000000c', '11111111-0000-4000-8000-000000000005', 'share.left', '203.0.113.9', '{"owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef2b-7437-9847-3c824edc2730", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000c", "resource_type": "document", "recipient_type": "user"}', '\xda2627d8a7e0a88b22ebc04a8abb395daf2821db0560c004f0864eb9bbec5561'),
	(44, '2026-12-19 00:48:56.63894+00', NULL, NULL, '11111111-0000-4000-8000-000000000005', 'share.granted', NULL, '{"adopted": true, "owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "11111111-0000-4000-8000-000000000031", "created_at": "2026-12-19T00:48:56.616059Z", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "document", "recipient_type": "user"}', '\x23106db7085f7bcc5793910efea717d6296243f761de4683c260b8ec7fa89f55'),
	(45, '2026-12-19 00:48:56.674754+00', NULL, NULL, '11111111-0000-4000-8000-000000000093', 'user.created', '203.0.113.9', '{"role": "user", "active": true}', '\xc84837d15f9f9149e75fd20f1701ae1b4dcfc7868291aa3d4da8272d31ec721f'),
	(46, '2026-12-19 00:48:56.762101+00', NULL, NULL, '11111111-0000-4000-8000-000000000091', 'user.deactivated', NULL, '{"role": "user", "active": false}', '\x21340ef453d99a87d46c772e996d85e0fcc260c9f6dcfd8acf93737b12ab8891'),
	(47, '2026-12-19 00:48:56.762101+00', NULL, NULL, '00000000-0000-4000-8000-00000000000c', 'user.deactivated', NULL, '{"role": "user", "active": false}', '\x6a2828be1eb06b650c6e82ee9f4de4ffd5bfd28de9ded1fe6f5991c7cd9adf0f'),
	(48, '2026-12-19 00:48:56.854218+00', NULL, NULL, '00000000-0000-4000-8000-00000000000c', 'user.reactivated', NULL, '{"role": "user", "active": true}', '\x364e10d7010d38511cfe4b7f1b7a59eaa3f5ca6c8a486833e0aaf4ded081b6cb'),
	(49, '2026-12-19 00:48:56.942975+00', NULL, NULL, '11111111-0000-4000-8000-000000000090', 'user.updated', NULL, '{"role": "user", "active": true}', '\x3dc4c0f488c5a0f956ea2830895bd0c19d085e576877efc4f039039ca4630451'),
	(50, '2026-12-19 00:48:57.034384+00', NULL, NULL, '11111111-0000-4000-8000-000000000002', 'share.ended', NULL, '{"reason": "user_deleted", "owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef0d-75be-8268-e05dde42a310", "expires_at": null, "permission": "view", "recipient_id": "11111111-0000-4000-8000-000000000090", "resource_type": "document", "recipient_type": "user"}', '\x1e20f4bc2890ba2f04044898a4fdf51e50ce45988e8d18866eb68da2f3bcbb06'),
	(51, '2026-12-19 00:48:57.034384+00', NULL, NULL, '11111111-0000-4000-8000-000000000090', 'user.deleted', NULL, '{"role": "user", "active": true}', '\xe7c378c0e51c776243b7b5166814bbfa89b55b4d468e75f9ed83f8052b312ee3'),
	(52, '2026-12-19 00:48:57.137873+00', NULL, NULL, '11111111-0000-4000-8000-000000000021', 'group.updated', NULL, '{}', '\xcc7b339388113f46b6e18e5619557bc569e4da3d2d6a7f51ea16ee3f0f63fe17'),
	(53, '2026-12-19 00:48:57.23098+00', NULL, NULL, '11111111-0000-4000-8000-000000000003', 'share.ended', NULL, '{"reason": "group_deleted", "owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-eef0-718a-ad00-3c374bfa5b90", "expires_at": null, "permission": "view", "recipient_id": "11111111-0000-4000-8000-000000000021", "resource_type": "document", "recipient_type": "group"}', '\x2f7e8e098ea4b133b9072e65b910075dc2ab72fe88806060279fcea39ff84203'),
	(54, '2026-12-19 00:48:57.23098+00', NULL, NULL, '11111111-0000-4000-8000-000000000021', 'group.member_removed', NULL, '{"user_id": "00000000-0000-4000-8000-00000000000c"}', '\x4a676dea93bd89ed82fa87d54aae6ff2e3238bef13bf775f1d9f04508034cbb3'),
	(55, '2026-12-19 00:48:57.23098+00', NULL, NULL, '11111111-0000-4000-8000-000000000021', 'group.deleted', NULL, '{}', '\x77be820cee1266928b6a964cf7805c7c1a3365f3356e859b2b71a742278e85f1'),
	(56, '2026-12-19 00:48:57.326338+00', NULL, NULL, '11111111-0000-4000-8000-000000000012', 'folder.updated', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null, "previous_owner_id": "00000000-0000-4000-8000-00000000000a", "previous_folder_id": null}', '\xe38363165d1821e62f31d31dba7342739512f90957d2a4a7b5934f72f795e1c6'),
	(57, '2026-12-19 00:48:57.423881+00', NULL, NULL, '11111111-0000-4000-8000-000000000012', 'folder.moved', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": "11111111-0000-4000-8000-000000000010", "previous_owner_id": "00000000-0000-4000-8000-00000000000a", "previous_folder_id": null}', '\x639bcf3f08c7385eb095e79f19580466df2e778844f0276a90ef2acd827e5c99'),
	(58, '2026-12-19 00:48:57.519104+00', NULL, NULL, '11111111-0000-4000-8000-000000000005', 'document.moved', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null, "previous_owner_id": "00000000-0000-4000-8000-00000000000a", "previous_folder_id": "11111111-0000-4000-8000-000000000012"}', '\x0955cc55e33d9556974c6214c950ea00c35c7b02815fa9df80e6c4e968080fca'),
	(59, '2026-12-19 00:48:57.519104+00', NULL, NULL, '11111111-0000-4000-8000-000000000012', 'share.ended', NULL, '{"reason": "folder_deleted", "owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef08-75ea-9e92-c2c37b720104", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "folder", "recipient_type": "user"}', '\x09d09c2e5d6441906106cf9140cddc98b544d090f56182766a6f36d482fc77e8'),
	(60, '2026-12-19 00:48:57.519104+00', NULL, NULL, '11111111-0000-4000-8000-000000000012', 'folder.deleted', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": "11111111-0000-4000-8000-000000000010"}', '\x5cf656ff2750a3143acc0d452527442f5579575cbc52259e7a16d23371d56b86'),
	(61, '2026-12-19 00:48:57.62283+00', NULL, NULL, '11111111-0000-4000-8000-000000000013', 'folder.transferred', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000c", "folder_id": null, "previous_owner_id": "00000000-0000-4000-8000-00000000000a", "previous_folder_id": null}', '\xb3dc10fcc584cd51b73f9b3fe9fb2ed538e5a4650b5c3a3bfb1e41174c23881c'),
	(62, '2026-12-19 00:48:57.62283+00', NULL, NULL, '11111111-0000-4000-8000-000000000006', 'share.ended', NULL, '{"reason": "transferred", "owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-eef9-760e-bd4b-52cad0daebf0", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000c", "resource_type": "document", "recipient_type": "user"}', '\x549e59ddeb601a809572a8a1ea7b4d8a443758ec9bf6610b213c44b0091aa73e'),
	(63, '2026-12-19 00:48:57.62283+00', NULL, NULL, '11111111-0000-4000-8000-000000000006', 'document.transferred', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000c", "folder_id": "11111111-0000-4000-8000-000000000013", "previous_owner_id": "00000000-0000-4000-8000-00000000000a", "previous_folder_id": "11111111-0000-4000-8000-000000000013"}', '\xaa9373ec836bfdbbc1a8ee4a6e8f1623876c9a86082e6b6900406087ebcd7925'),
	(64, '2026-12-19 00:48:57.724658+00', NULL, NULL, '11111111-0000-4000-8000-000000000007', 'share.ended', NULL, '{"reason": "document_deleted", "owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-ef03-71fa-a4c7-5c31fb66f1e1", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "document", "recipient_type": "user"}', '\xa923f34dfc0c126d567c35ce2fa9c58a6ea1d12a84141e334ffb0ffbd864f45a'),
	(65, '2026-12-19 00:48:57.724658+00', NULL, NULL, '11111111-0000-4000-8000-000000000007', 'document.deleted', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null}', '\x352f088e7a19597f3604e02bc0974966cca5bb96a9bf917dc487c17edfb35398'),
	(66, '2026-12-19 00:48:57.820172+00', NULL, NULL, '11111111-0000-4000-8000-000000000003', 'document.updated', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null, "previous_owner_id": "00000000-0000-4000-8000-00000000000a", "previous_folder_id": null}', '\x794178ecdf3d0a9cdc5e5247f145ebc76a9ed136118441e52ad0eb34d7426dfa'),
	(67, '2026-12-19 00:48:57.920636+00', NULL, NULL, '11111111-0000-4000-8000-000000000004', 'share.ended', NULL, '{"reason": "row_rejected", "owner_id": "00000000-0000-4000-8000-00000000000a", "share_id": "01a28bc5-eef5-70cc-859d-cee343fad3a8", "expires_at": null, "permission": "view", "recipient_id": "00000000-0000-4000-8000-00000000000b", "resource_type": "document", "recipient_type": "user"}', '\x7e4dcc9436110c6b8f186370a03ce62089b45adcefdfeb63224ba9db07370128'),
	(68, '2026-12-19 00:48:57.920636+00', NULL, NULL, '11111111-0000-4000-8000-000000000004', 'document.deleted', NULL, '{"owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null}', '\x0af227b8eeade9e992318064f240062af2b0d6e31db380c9207ddeb1eef4073f');

INSERT INTO sharing.groups VALUES
	('11111111-0000-4000-8000-000000000020', 'team'),
	('11111111-0000-4000-8000-000000000022', 'pending');

INSERT INTO sharing.members VALUES
	('11111111-0000-4000-8000-000000000020', '00000000-0000-4000-8000-00000000000b'),
	('11111111-0000-4000-8000-000000000020', '11111111-0000-4000-8000-000000000091');

INSERT INTO sharing.rejected_rows VALUES
	('user', '11111111-0000-4000-8000-000000000092', 'invalid_handle', '{"id": "11111111-0000-4000-8000-000000000092", "role": "user", "active": true, "handle": " odd", "subject": null}', '2026-12-19 00:48:53.307941+00', '{}', true),
	('document', '11111111-0000-4000-8000-000000000004', 'invalid_filename', '{"id": "11111111-0000-4000-8000-000000000004", "filename": "", "owner_id": "00000000-0000-4000-8000-00000000000a", "folder_id": null, "created_at": "2026-01-05T00:00:00+00:00", "size_bytes": 4000000000, "content_type": "application/pdf"}', '2026-12-19 00:48:57.919376+00', '{00000000-0000-4000-8000-00000000000a}', true),
	('share', '01a28bc5-eef5-70cc-859d-cee343fad3a8', 'unknown_document', '{"id": "01a28bc5-eef5-70cc-859d-cee343fad3a8", "held_for": "00000000-0000-4000-8000-00000000000a", "created_at": "2026-12-19T00:48:54.517038+00:00", "expires_at": null, "permission": "view", "document_id": "11111111-0000-4000-8000-000000000004", "recipient_id": "00000000-0000-4000-8000-00000000000b", "recipient_type": "user"}', '2026-12-19 00:48:57.923603+00', '{00000000-0000-4000-8000-00000000000b,11111111-0000-4000-8000-000000000004}', true);

INSERT INTO sharing.resources VALUES
	('11111111-0000-4000-8000-000000000010', '00000000-0000-4000-8000-00000000000a', NULL, '2026-12-19 00:48:53.368269+00', NULL, true, DEFAULT, 'Plans', NULL, '{11111111-0000-4000-8000-000000000010}'),
	('11111111-0000-4000-8000-000000000011', '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000010', '2026-12-19 00:48:53.368269+00', NULL, true, DEFAULT, '2027', NULL, '{11111111-0000-4000-8000-000000000010,11111111-0000-4000-8000-000000000011}'),
	('11111111-0000-4000-8000-000000000001', '00000000-0000-4000-8000-00000000000a', '11111111-0000-4000-8000-000000000011', '2026-01-02 00:00:00+00', 1000000000, false, DEFAULT, 'file 1 é.pdf', 'application/pdf', NULL),
	('11111111-0000-4000-8000-000000000002', '00000000-0000-4000-8000-00000000000a', NULL, '2026-01-03 00:00:00+00', 2000000000, false, DEFAULT, 'file 2 é.pdf', 'application/pdf', NULL),
	('11111111-0000-4000-8000-000000000005', '00000000-0000-4000-8000-00000000000a', NULL, '2026-01-06 00:00:00+00', 5000000000, false, DEFAULT, 'file 5 é.pdf', 'application/pdf', NULL),
	('11111111-0000-4000-8000-000000000013', '00000000-0000-4000-8000-00000000000c', NULL, '2026-12-19 00:48:53.368269+00', NULL, true, DEFAULT, 'Handover', NULL, '{11111111-0000-4000-8000-000000000013}'),
	('11111111-0000-4000-8000-000000000006', '00000000-0000-4000-8000-00000000000c', '11111111-0000-4000-8000-000000000013', '2026-01-07 00:00:00+00', 6000000000, false, DEFAULT, 'file 6 é.pdf', 'application/pdf', NULL),
	('11111111-0000-4000-8000-000000000003', '00000000-0000-4000-8000-00000000000a', NULL, '2026-01-04 00:00:00+00', 3000000000, false, DEFAULT, 'renamed.pdf', 'application/pdf', NULL);

INSERT INTO sharing.shares VALUES
	('11111111-0000-4000-8000-000000000030', '11111111-0000-4000-8000-000000000002', '00000000-0000-4000-8000-00000000000a', '2026-01-03 00:00:00+00', '00000000-0000-4000-8000-00000000000b', NULL, '2025-05-05 00:00:00+00', NULL, 20, false),
	('01a28bc5-eedd-71b0-982f-65432a4fdd10', '11111111-0000-4000-8000-000000000010', '00000000-0000-4000-8000-00000000000a', '2026-12-19 00:48:53.368269+00', NULL, '11111111-0000-4000-8000-000000000020', '2026-12-19 00:48:54.493523+00', NULL, 30, true),
	('01a28bc5-eee5-758d-ab9a-a0b17dd1d199', '11111111-0000-4000-8000-000000000011', '00000000-0000-4000-8000-00000000000a', '2026-12-19 00:48:53.368269+00', '00000000-0000-4000-8000-00000000000c', NULL, '2026-12-19 00:48:54.501775+00', '2999-01-01 00:00:00+00', 10, true),
	('01a28bc5-eeeb-7582-956f-72f9a117c118', '11111111-0000-4000-8000-000000000003', '00000000-0000-4000-8000-00000000000a', '2026-01-04 00:00:00+00', NULL, '11111111-0000-4000-8000-000000000020', '2026-12-19 00:48:54.507265+00', NULL, 10, false),
	('01a28bc5-ef13-7144-8f74-8f97e0b83e7e', '11111111-0000-4000-8000-000000000002', '00000000-0000-4000-8000-00000000000a', '2026-01-03 00:00:00+00', '11111111-0000-4000-8000-000000000091', NULL, '2026-12-19 00:48:54.54744+00', NULL, 10, false),
	('01a28bc5-ef1a-746f-8d41-dc80d435501b', '11111111-0000-4000-8000-000000000001', '00000000-0000-4000-8000-00000000000a', '2026-01-02 00:00:00+00', '00000000-0000-4000-8000-00000000000b', NULL, '2026-12-19 00:48:54.554752+00', NULL, 20, false),
	('11111111-0000-4000-8000-000000000031', '11111111-0000-4000-8000-000000000005', '00000000-0000-4000-8000-00000000000a', '2026-01-06 00:00:00+00', '00000000-0000-4000-8000-00000000000b', NULL, '2026-12-19 00:48:56.616059+00', NULL, 10, false),
	('01a28bc5-eeff-73fb-90c8-2d0ab0ae189e', '11111111-0000-4000-8000-000000000006', '00000000-0000-4000-8000-00000000000c', '2026-01-07 00:00:00+00', '00000000-0000-4000-8000-00000000000b', NULL, '2026-12-19 00:48:54.527093+00', NULL, 10, false);

INSERT INTO sharing.users VALUES
	('00000000-0000-4000-8000-00000000000a', 'alice', '00000000-0000-4000-8000-00000000000a', 'user', true),
	('00000000-0000-4000-8000-00000000000b', 'bob', '00000000-0000-4000-8000-00000000000b', 'user', true),
	('00000000-0000-4000-8000-0000000000ad', 'admin', '00000000-0000-4000-8000-0000000000ad', 'admin', true),
	('11111111-0000-4000-8000-000000000092', 'rejected:06070988-03cd-4b65-8580-77cde57e5e5e', 'rejected:06070988-03cd-4b65-8580-77cde57e5e5e', 'user', false),
	('11111111-0000-4000-8000-000000000093', 'erin', 'provider|7', 'user', true),
	('11111111-0000-4000-8000-000000000091', 'Zoë', '11111111-0000-4000-8000-000000000091', 'user', false),
	('00000000-0000-4000-8000-00000000000c', 'carol', '00000000-0000-4000-8000-00000000000c', 'user', true);

SELECT pg_catalog.setval('public.audit_log_id_seq', 1, false);

SELECT pg_catalog.setval('sharing.audit_arrival', 69, true);

ALTER TABLE ONLY public.audit_log
    ADD CONSTRAINT audit_log_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.documents
    ADD CONSTRAINT documents_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.folders
    ADD CONSTRAINT folders_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.quotas
    ADD CONSTRAINT quotas_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_document_id_recipient_id_key UNIQUE (document_id, recipient_id);

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.team_users
    ADD CONSTRAINT team_users_pkey PRIMARY KEY (group_id, user_id);

ALTER TABLE ONLY public.teams
    ADD CONSTRAINT teams_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_handle_key UNIQUE (handle);

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);

ALTER TABLE ONLY sharing.__diesel_schema_migrations
    ADD CONSTRAINT __diesel_schema_migrations_pkey PRIMARY KEY (version);

ALTER TABLE ONLY sharing.adopted_shares
    ADD CONSTRAINT adopted_shares_pkey PRIMARY KEY (id);

ALTER TABLE ONLY sharing.attached_tables
    ADD CONSTRAINT attached_tables_pkey PRIMARY KEY (kind);

ALTER TABLE ONLY sharing.audit_pending
    ADD CONSTRAINT audit_pending_pkey PRIMARY KEY (arrival);

ALTER TABLE ONLY sharing.audit_sealed
    ADD CONSTRAINT audit_sealed_pkey PRIMARY KEY ("position");

ALTER TABLE ONLY sharing.groups
    ADD CONSTRAINT groups_handle_key UNIQUE (handle);

ALTER TABLE ONLY sharing.groups
    ADD CONSTRAINT groups_pkey PRIMARY KEY (id);

ALTER TABLE ONLY sharing.members
    ADD CONSTRAINT members_pkey PRIMARY KEY (group_id, user_id);

ALTER TABLE ONLY sharing.rejected_rows
    ADD CONSTRAINT rejected_rows_pkey PRIMARY KEY (kind, key);

ALTER TABLE ONLY sharing.resources
    ADD CONSTRAINT resources_by_owner UNIQUE (owner_id, is_folder, created_at, id);

ALTER TABLE ONLY sharing.resources
    ADD CONSTRAINT resources_pkey PRIMARY KEY (id, is_folder) INCLUDE (owner_id, parent_id);

ALTER TABLE ONLY sharing.shares
    ADD CONSTRAINT shares_pkey PRIMARY KEY (id);

ALTER TABLE ONLY sharing.users
    ADD CONSTRAINT users_handle_key UNIQUE (handle);

ALTER TABLE ONLY sharing.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id) INCLUDE (handle, role, active);

ALTER TABLE ONLY sharing.users
    ADD CONSTRAINT users_subject_key UNIQUE (subject);

CREATE INDEX documents_user_id_idx ON public.documents USING btree (user_id);

CREATE INDEX shares_recipient_id_idx ON public.shares USING btree (recipient_id);

CREATE INDEX audit_by_actor ON sharing.audit_sealed USING btree (actor_id, occurred_at, "position") WHERE (actor_id IS NOT NULL);

CREATE INDEX audit_by_resource ON sharing.audit_sealed USING btree (resource_id, occurred_at, "position");

CREATE INDEX audit_by_time ON sharing.audit_sealed USING btree (occurred_at, "position");

CREATE INDEX audit_by_type ON sharing.audit_sealed USING btree (event_type, occurred_at, "position");

CREATE INDEX members_by_user ON sharing.members USING btree (user_id, group_id);

CREATE INDEX rejected_rows_unsettled ON sharing.rejected_rows USING btree (kind) WHERE (NOT settled);

CREATE INDEX rejected_rows_waiting ON sharing.rejected_rows USING gin (waits_for);

CREATE INDEX resources_by_parent ON sharing.resources USING btree (parent_id, is_folder, created_at, id) WHERE (parent_id IS NOT NULL);

CREATE INDEX resources_top_level ON sharing.resources USING btree (owner_id, is_folder, created_at, id) WHERE (parent_id IS NULL);

CREATE INDEX shares_expiring ON sharing.shares USING btree (expires_at) WHERE (expires_at IS NOT NULL);

CREATE UNIQUE INDEX shares_one_per_group ON sharing.shares USING btree (resource_id, on_folder, group_id) INCLUDE (id, permission, expires_at) WHERE (group_id IS NOT NULL);

CREATE UNIQUE INDEX shares_one_per_user ON sharing.shares USING btree (resource_id, on_folder, user_id) INCLUDE (id, permission, expires_at);

CREATE INDEX shares_sent ON sharing.shares USING btree (owner_id, created_at, id) WHERE (created_at IS NOT NULL);

CREATE INDEX shares_to_group ON sharing.shares USING btree (group_id, on_folder, resource_created_at, resource_id) INCLUDE (owner_id, permission, expires_at) WHERE (group_id IS NOT NULL);

CREATE INDEX shares_to_user ON sharing.shares USING btree (user_id, on_folder, resource_created_at, resource_id) INCLUDE (id, permission, expires_at) WHERE (user_id IS NOT NULL);

CREATE TRIGGER sharing_document_delete AFTER DELETE ON public.documents REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_document();

CREATE TRIGGER sharing_document_insert AFTER INSERT ON public.documents REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_document();

CREATE TRIGGER sharing_document_truncate AFTER TRUNCATE ON public.documents FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_document();

CREATE TRIGGER sharing_document_update AFTER UPDATE ON public.documents REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_document();

CREATE TRIGGER sharing_folder_delete AFTER DELETE ON public.folders REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_folder();

CREATE TRIGGER sharing_folder_insert AFTER INSERT ON public.folders REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_folder();

CREATE TRIGGER sharing_folder_truncate AFTER TRUNCATE ON public.folders FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_folder();

CREATE TRIGGER sharing_folder_update AFTER UPDATE ON public.folders REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_folder();

CREATE TRIGGER sharing_group_delete AFTER DELETE ON public.teams REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_group();

CREATE TRIGGER sharing_group_insert AFTER INSERT ON public.teams REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_group();

CREATE TRIGGER sharing_group_truncate AFTER TRUNCATE ON public.teams FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_group();

CREATE TRIGGER sharing_group_update AFTER UPDATE ON public.teams REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_group();

CREATE TRIGGER sharing_member_delete AFTER DELETE ON public.team_users REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_member();

CREATE TRIGGER sharing_member_insert AFTER INSERT ON public.team_users REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_member();

CREATE TRIGGER sharing_member_truncate AFTER TRUNCATE ON public.team_users FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_member();

CREATE TRIGGER sharing_member_update AFTER UPDATE ON public.team_users REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_member();

CREATE TRIGGER sharing_user_delete AFTER DELETE ON public.users REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_user();

CREATE TRIGGER sharing_user_insert AFTER INSERT ON public.users REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_user();

CREATE TRIGGER sharing_user_truncate AFTER TRUNCATE ON public.users FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_user();

CREATE TRIGGER sharing_user_update AFTER UPDATE ON public.users REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_user();

CREATE TRIGGER no_change BEFORE DELETE OR UPDATE ON sharing.audit_log FOR EACH ROW WHEN ((old."position" IS NOT NULL)) EXECUTE FUNCTION sharing.refuse_audit_change();

CREATE TRIGGER no_truncate BEFORE TRUNCATE ON sharing.audit_pending FOR EACH STATEMENT EXECUTE FUNCTION sharing.refuse_audit_change();

CREATE TRIGGER no_truncate BEFORE TRUNCATE ON sharing.audit_sealed FOR EACH STATEMENT EXECUTE FUNCTION sharing.refuse_audit_change();

CREATE CONSTRAINT TRIGGER settle AFTER INSERT OR UPDATE ON sharing.rejected_rows DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN ((NOT new.settled)) EXECUTE FUNCTION sharing.settle_rejected_rows();

ALTER TABLE ONLY public.documents
    ADD CONSTRAINT documents_folder_id_fkey FOREIGN KEY (folder_id) REFERENCES public.folders(id) ON DELETE SET NULL;

ALTER TABLE ONLY public.documents
    ADD CONSTRAINT documents_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.folders
    ADD CONSTRAINT folders_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES public.folders(id) ON DELETE SET NULL;

ALTER TABLE ONLY public.folders
    ADD CONSTRAINT folders_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.quotas
    ADD CONSTRAINT quotas_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_document_id_fkey FOREIGN KEY (document_id) REFERENCES public.documents(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_recipient_id_fkey FOREIGN KEY (recipient_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.team_users
    ADD CONSTRAINT team_users_group_id_fkey FOREIGN KEY (group_id) REFERENCES public.teams(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.team_users
    ADD CONSTRAINT team_users_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY sharing.members
    ADD CONSTRAINT members_group_id_fkey FOREIGN KEY (group_id) REFERENCES sharing.groups(id);

ALTER TABLE ONLY sharing.members
    ADD CONSTRAINT members_user_id_fkey FOREIGN KEY (user_id) REFERENCES sharing.users(id);

ALTER TABLE ONLY sharing.resources
    ADD CONSTRAINT resources_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES sharing.users(id);

ALTER TABLE ONLY sharing.resources
    ADD CONSTRAINT resources_parent_id_parent_is_folder_fkey FOREIGN KEY (parent_id, parent_is_folder) REFERENCES sharing.resources(id, is_folder);

ALTER TABLE ONLY sharing.shares
    ADD CONSTRAINT shares_group_id_fkey FOREIGN KEY (group_id) REFERENCES sharing.groups(id);

ALTER TABLE ONLY sharing.shares
    ADD CONSTRAINT shares_resource FOREIGN KEY (owner_id, on_folder, resource_created_at, resource_id) REFERENCES sharing.resources(owner_id, is_folder, created_at, id) ON UPDATE CASCADE;

ALTER TABLE ONLY sharing.shares
    ADD CONSTRAINT shares_user_id_fkey FOREIGN KEY (user_id) REFERENCES sharing.users(id);

REVOKE ALL ON FUNCTION sharing.follow_document() FROM PUBLIC;

REVOKE ALL ON FUNCTION sharing.follow_folder() FROM PUBLIC;

REVOKE ALL ON FUNCTION sharing.follow_group() FROM PUBLIC;

REVOKE ALL ON FUNCTION sharing.follow_member() FROM PUBLIC;

REVOKE ALL ON FUNCTION sharing.follow_user() FROM PUBLIC;

