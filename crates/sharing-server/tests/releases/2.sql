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


CREATE TYPE sharing.pair AS (
	resource_id uuid,
	on_folder boolean,
	to_group boolean,
	recipient_id uuid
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
    v_tenant text;
BEGIN
    PERFORM FROM sharing.users WHERE id = p_user AND id <> sharing.nobody() FOR KEY SHARE;
    v_user_exists := FOUND;
    SELECT tenant INTO v_tenant FROM sharing.groups WHERE id = p_group FOR KEY SHARE;
    IF NOT FOUND THEN RETURN 'unknown_group'; END IF;
    IF NOT v_user_exists THEN RETURN 'unknown_user'; END IF;
    INSERT INTO sharing.members VALUES (p_group, p_user) ON CONFLICT DO NOTHING;
    IF NOT FOUND THEN RETURN 'unchanged'; END IF;
    PERFORM sharing.record_event('group.member_added', p_group,
        jsonb_build_object('user_id', p_user) || sharing.tenant_metadata(v_tenant), p_at, p_ip);
    RETURN 'created';
END $$;


CREATE FUNCTION sharing.add_shares(p_rows jsonb, p_at timestamp with time zone) RETURNS uuid[]
    LANGUAGE sql
    AS $$
    SELECT sharing.add_shares(p_rows, false, p_at)
$$;


CREATE FUNCTION sharing.add_shares(p_rows jsonb, p_are_followed boolean, p_at timestamp with time zone) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_origin text := CASE WHEN p_are_followed THEN 'followed' ELSE 'adopted' END;
    v_ids uuid[];
BEGIN
    WITH added AS (
        INSERT INTO sharing.shares AS s (id, resource_id, on_folder, owner_id, resource_created_at, user_id,
                                         group_id, permission, created_at, expires_at, can_share, granted_by, is_delegated)
        SELECT * FROM sharing.valid_shares(p_rows, p_at) ON CONFLICT DO NOTHING
        RETURNING id, resource_id, (SELECT * FROM sharing.host_share_metadata(s, v_origin)) AS metadata
    ), recorded AS (
        INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, metadata)
        SELECT 'share.granted', p_at, resource_id, metadata FROM added
    ), remembered AS (
        INSERT INTO sharing.adopted_shares SELECT id FROM added WHERE NOT p_are_followed ORDER BY id ON CONFLICT DO NOTHING
    )
    SELECT coalesce(array_agg(id), '{}') INTO v_ids FROM added;
    RETURN v_ids;
END $$;


CREATE FUNCTION sharing.adopt_all(p_rows jsonb, p_at timestamp with time zone) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF EXISTS (SELECT FROM sharing.rejected_rows WHERE kind = 'share') AND EXISTS (
        SELECT FROM sharing.rejected_rows
        WHERE kind = 'share' AND key = ANY (ARRAY(SELECT f ->> 'id' FROM jsonb_array_elements(p_rows) f))
    ) THEN
        RETURN false;
    END IF;
    WITH valid AS MATERIALIZED (
        SELECT * FROM sharing.valid_shares(p_rows, p_at)
    ), added AS (
        INSERT INTO sharing.shares AS s (id, resource_id, on_folder, owner_id, resource_created_at, user_id,
                                         group_id, permission, created_at, expires_at, can_share, granted_by, is_delegated)
        SELECT * FROM valid WHERE (SELECT count(*) FROM valid) = jsonb_array_length(p_rows)
        RETURNING id, resource_id, (SELECT * FROM sharing.host_share_metadata(s, 'adopted')) AS metadata
    ), recorded AS (
        INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, metadata)
        SELECT 'share.granted', p_at, resource_id, metadata FROM added
    )
    INSERT INTO sharing.adopted_shares SELECT id FROM added ORDER BY id;
    RETURN FOUND;
EXCEPTION WHEN unique_violation THEN
    RETURN false;
END $$;


SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE sharing.attached_sources (
    id bigint NOT NULL,
    kind text NOT NULL,
    host_table text NOT NULL,
    depends_on text[] NOT NULL,
    is_by_flags boolean NOT NULL,
    is_followed boolean NOT NULL,
    has_unique_ids boolean NOT NULL,
    is_copied boolean DEFAULT false NOT NULL
);


CREATE FUNCTION sharing.adopt_rows(s sharing.attached_sources, p_rows jsonb) RETURNS integer
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_count integer := jsonb_array_length(p_rows);
    v_new jsonb;
BEGIN
    -- By flags, an id that was adopted before fails this by itself.
    IF s.is_by_flags THEN
        IF sharing.adopt_all(p_rows, clock_timestamp()) THEN RETURN v_count; END IF;
    END IF;
    SELECT jsonb_agg(CASE WHEN s.is_by_flags THEN f ELSE f || '{"by_pair": true}' END) INTO v_new
    FROM jsonb_array_elements(p_rows) f
    WHERE NOT EXISTS (SELECT FROM sharing.adopted_shares WHERE id = CASE
        WHEN s.is_by_flags THEN (f ->> 'id')::uuid
        ELSE sharing.pair_key(sharing.kind_name(f ->> 'document_id' IS NULL), coalesce(f ->> 'document_id', f ->> 'folder_id'), f)
    END OFFSET 0);
    IF v_new IS NULL THEN RETURN v_count; END IF;
    IF NOT s.is_by_flags THEN
        IF sharing.adopt_all(v_new, clock_timestamp()) THEN RETURN v_count; END IF;
    END IF;
    PERFORM sharing.put_rows('share', v_new);
    RETURN v_count;
END $$;


CREATE TABLE sharing.followed_rows (
    key uuid NOT NULL,
    pair sharing.pair NOT NULL,
    permission smallint NOT NULL,
    created_at timestamp with time zone,
    expires_at timestamp with time zone,
    known_as uuid
);


CREATE FUNCTION sharing.best_row(p sharing.pair, p_at timestamp with time zone) RETURNS SETOF sharing.followed_rows
    LANGUAGE sql STABLE
    AS $$
    SELECT * FROM sharing.rows_of_pair(p) WHERE sharing.is_live(expires_at, p_at)
    ORDER BY permission DESC, expires_at DESC NULLS FIRST, key LIMIT 1
$$;


CREATE FUNCTION sharing.can_share_for(p_resource uuid, p_is_folder boolean, p_share uuid) RETURNS SETOF uuid
    LANGUAGE sql STABLE
    AS $$
    SELECT owner_id FROM sharing.shares
    WHERE (resource_id, on_folder) = (p_resource, p_is_folder) AND id BETWEEN p_share AND p_share AND can_share
$$;


CREATE FUNCTION sharing.candidate_shares(p_user uuid, p_resource uuid, p_is_folder boolean) RETURNS TABLE(reaches boolean, id uuid, group_id uuid, permission smallint, expires_at timestamp with time zone)
    LANGUAGE sql STABLE
    AS $$
    SELECT true, id, NULL::uuid, permission, expires_at
    FROM sharing.shares
    WHERE (resource_id, on_folder, user_id) = (p_resource, p_is_folder, p_user)
    UNION ALL
    SELECT EXISTS (SELECT FROM sharing.members m WHERE (m.group_id, m.user_id) = (visited.group_id, p_user) OFFSET 0),
           visited.*
    FROM (
        SELECT id, group_id, permission, expires_at FROM sharing.shares
        WHERE (resource_id, on_folder) = (p_resource, p_is_folder) AND group_id IS NOT NULL
        ORDER BY resource_id, on_folder, group_id LIMIT 1
    ) first CROSS JOIN LATERAL (
        WITH RECURSIVE walk AS (
            SELECT first.*
            UNION ALL
            SELECT s.id, s.group_id, s.permission, s.expires_at
            FROM walk CROSS JOIN LATERAL (
                SELECT user_id, group_id FROM sharing.members
                WHERE (user_id, group_id) > (p_user, walk.group_id)
                ORDER BY user_id, group_id LIMIT 1
            ) m CROSS JOIN LATERAL (
                SELECT resource_id, on_folder, id, group_id, permission, expires_at FROM sharing.shares
                WHERE (resource_id, on_folder, group_id) >= (p_resource, p_is_folder, m.group_id) AND group_id IS NOT NULL
                ORDER BY resource_id, on_folder, group_id LIMIT 1
            ) s
            WHERE m.user_id = p_user AND (s.resource_id, s.on_folder) = (p_resource, p_is_folder)
        )
        SELECT * FROM walk
    ) visited
$$;


CREATE FUNCTION sharing.candidate_shares_above(p_user uuid, p_resource uuid, p_is_folder boolean, p_folder_path uuid[]) RETURNS TABLE(resource_id uuid, on_folder boolean, reaches boolean, id uuid, group_id uuid, permission smallint, expires_at timestamp with time zone)
    LANGUAGE sql STABLE
    AS $$
    SELECT place.*, s.*
    FROM (SELECT p_resource, p_is_folder UNION ALL SELECT unnest(p_folder_path), true) place (id, is_folder)
    CROSS JOIN LATERAL (SELECT * FROM sharing.candidate_shares(p_user, place.id, place.is_folder) OFFSET 0) s
$$;


CREATE FUNCTION sharing.canonical_time(p_time timestamp with time zone) RETURNS text
    LANGUAGE sql STABLE
    AS $$
    SELECT to_char(p_time AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')
$$;


CREATE FUNCTION sharing.change_of_place(p_owner uuid, p_folder uuid, p_old_owner uuid, p_old_folder uuid) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT sharing.place(p_owner, p_folder) || sharing.previous_metadata(p_old_owner, p_old_folder, false)
$$;


CREATE FUNCTION sharing.change_share(p_id uuid, p_permission smallint, p_expires_at timestamp with time zone, p_at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_old sharing.shares;
    v_new sharing.shares;
BEGIN
    SELECT * INTO v_old FROM sharing.shares WHERE id = p_id;
    IF (v_old.permission, v_old.expires_at) IS NOT DISTINCT FROM (p_permission, p_expires_at) THEN RETURN; END IF;
    UPDATE sharing.shares SET permission = p_permission, expires_at = p_expires_at WHERE id = p_id RETURNING * INTO v_new;
    PERFORM sharing.record_event('share.updated', v_new.resource_id,
        sharing.share_metadata(v_new) || sharing.tenant_metadata(tenant) || jsonb_build_object(
            'previous_permission', sharing.permission_name(v_old.permission),
            'previous_expires_at', sharing.canonical_time(v_old.expires_at)), p_at, NULL)
    FROM sharing.placed(v_new.resource_id, v_new.on_folder);
END $$;


CREATE FUNCTION sharing.clear_rejections(p_kind text, p_keys text[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM sharing.rejected_rows WHERE kind = p_kind AND key = ANY (p_keys);
    IF p_kind NOT IN ('member', 'share') THEN PERFORM sharing.retry_rows_waiting_for(p_keys::uuid[]); END IF;
END $$;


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


CREATE FUNCTION sharing.count_differences() RETURNS TABLE(host_table text, differing bigint)
    LANGUAGE plpgsql
    AS $$
DECLARE
    s sharing.attached_sources;
    v_keys text[];
    v_rows jsonb;
BEGIN
    FOR s IN SELECT * FROM sharing.attached_sources WHERE is_followed LOOP
        host_table := s.host_table;
        differing := 0;
        PERFORM sharing.read_rows(s, '{}');
        FOR v_keys IN SELECT * FROM sharing.in_chunks(ARRAY(
            SELECT row_key FROM sharing.attached_rows WHERE source = s.id
            UNION SELECT sharing.mapped_keys(s.id, 0, NULL) COLLATE "C"), 1000)
        LOOP
            v_rows := sharing.read_rows(s, v_keys);
            WITH given AS MATERIALIZED (
                SELECT (f ->> 'row') COLLATE "C" AS row_key, sharing.row_key(f) COLLATE "C" AS key, sharing.row_is_in_step(s.kind, f) AS is_in_step
                FROM jsonb_array_elements(v_rows) f
            ), noted AS MATERIALIZED (
                SELECT row_key, key FROM sharing.attached_rows WHERE source = s.id AND row_key = ANY (v_keys)
            )
            SELECT differing + count(DISTINCT row_key) INTO differing FROM (
                (SELECT row_key, key FROM given EXCEPT TABLE noted)
                UNION ALL (TABLE noted EXCEPT SELECT row_key, key FROM given WHERE is_in_step)) wrong;
        END LOOP;
        RETURN NEXT;
    END LOOP;
    RETURN QUERY SELECT min(a.host_table), (SELECT count(*) FROM sharing.keys_without_row(a.kind))
    FROM sharing.attached_sources a WHERE is_followed GROUP BY a.kind;
    RETURN QUERY SELECT * FROM sharing.count_format_1_differences();
END $$;


CREATE FUNCTION sharing.count_format_1_differences() RETURNS TABLE(host_table text, differing bigint)
    LANGUAGE plpgsql
    SET enable_seqscan TO 'on'
    AS $_$
DECLARE
    v_kind text;
    v_rows text;
BEGIN
    FOR v_kind, host_table, v_rows IN
        SELECT kind, source, substring(prosrc FROM '(?n)LEFT JOIN LATERAL \((SELECT jsonb_build_object.* t) WHERE t\.')
        FROM sharing.attached_tables JOIN pg_proc ON oid = to_regproc('sharing.follow_' || kind)
    LOOP
        EXECUTE format($sql$
            WITH given AS MATERIALIZED (SELECT fields FROM (%s) rows WHERE sharing.row_key(fields) IS NOT NULL)
            SELECT (SELECT count(*) FROM given WHERE NOT sharing.row_is_in_step($1, fields)) + (SELECT count(*) FROM (
                SELECT concat_ws('/', first, second) FROM sharing.known_keys($1) EXCEPT SELECT sharing.row_key(fields) FROM given) extra)
            $sql$, v_rows)
        INTO differing USING v_kind;
        RETURN NEXT;
    END LOOP;
END $_$;


CREATE FUNCTION sharing.delete_folder(p_id uuid, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_subtree uuid[] := sharing.lock_subtree(ARRAY[p_id], NULL, NULL);
BEGIN
    PERFORM sharing.lock_children(ARRAY[p_id], false);
    PERFORM sharing.move_content_out(ARRAY[p_id], v_subtree, NULL, p_at, p_ip);
    RETURN sharing.delete_resources(ARRAY[p_id], true, p_at, p_ip);
END $$;


CREATE FUNCTION sharing.delete_group(p_id uuid, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_tenant text;
BEGIN
    SELECT tenant INTO v_tenant FROM sharing.groups WHERE id = p_id FOR UPDATE;
    IF NOT FOUND THEN RETURN 'unchanged'; END IF;
    PERFORM sharing.end_shares(
        ARRAY(SELECT id FROM sharing.shares WHERE group_id = p_id), 'group_deleted', p_at, p_ip);
    PERFORM sharing.remove_members(array_agg(group_id), array_agg(user_id), p_at, p_ip)
    FROM sharing.members WHERE group_id = p_id;
    DELETE FROM sharing.groups WHERE id = p_id;
    PERFORM sharing.record_event('group.deleted', p_id, sharing.tenant_metadata(v_tenant), p_at, p_ip);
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
    PERFORM sharing.end_links(sharing.link_ids_on(v_ids, p_is_folder), v_kind || '_deleted', p_at, p_ip);
    WITH gone AS (
        DELETE FROM sharing.resources r WHERE id = ANY (v_ids) AND is_folder = p_is_folder
        RETURNING id, sharing.resource_metadata(r, tenant || (SELECT tenant FROM sharing.users WHERE id = r.owner_id)) AS metadata
    )
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    SELECT v_kind || '.deleted', p_at, id, p_ip, metadata FROM gone ORDER BY id;
    RETURN 'changed';
END $$;


CREATE FUNCTION sharing.delete_rows(p_kind text, p_rows jsonb) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    -- Catching an error takes a subtransaction, which the usual host is spared.
    IF NOT sharing.snapshot_is_fixed() THEN
        PERFORM sharing.forget_rows(p_kind, p_rows);
        RETURN;
    END IF;
    BEGIN
        PERFORM sharing.forget_rows(p_kind, p_rows);
    EXCEPTION WHEN foreign_key_violation THEN
        PERFORM sharing.refuse_old_snapshot('something has come to depend on a deleted ' || p_kind);
    END;
END $$;


CREATE FUNCTION sharing.delete_user(p_id uuid, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_user sharing.users;
    v_has_team_folder boolean;
    v_subtree uuid[];
    v_folders uuid[];
    v_documents uuid[];
    v_received uuid[];
BEGIN
    SELECT * INTO v_user FROM sharing.users WHERE id = p_id AND id <> sharing.nobody() FOR UPDATE;
    IF NOT FOUND THEN RETURN 'unchanged'; END IF;
    SELECT array_agg(id), bool_or(collaborative) INTO v_folders, v_has_team_folder
    FROM sharing.resources WHERE owner_id = p_id AND is_folder;
    IF v_has_team_folder THEN v_subtree := sharing.lock_subtree(v_folders, NULL, NULL); END IF;
    v_folders := sharing.lock_owned(p_id, true);
    IF v_has_team_folder THEN
        PERFORM FROM sharing.resources WHERE NOT is_folder AND id = ANY (ARRAY(
            SELECT id FROM sharing.resources WHERE owner_id = p_id AND NOT is_folder
            UNION SELECT id FROM sharing.resources WHERE parent_id = ANY (v_folders) AND NOT is_folder))
        ORDER BY id FOR NO KEY UPDATE;
        PERFORM sharing.move_content_out(v_folders, v_subtree, p_id, p_at, p_ip);
    END IF;
    v_documents := sharing.lock_owned(p_id, false);
    v_received := ARRAY(SELECT id FROM sharing.shares WHERE user_id = p_id);
    PERFORM sharing.lock_shares(sharing.share_ids_of(p_id) || v_received);
    PERFORM sharing.delete_resources(v_documents, false, p_at, p_ip);
    PERFORM sharing.delete_resources(v_folders, true, p_at, p_ip);
    PERFORM sharing.end_shares(v_received, 'user_deleted', p_at, p_ip);
    PERFORM sharing.end_links(sharing.link_ids_by(p_id), 'user_deleted', p_at, p_ip);
    PERFORM sharing.remove_members(array_agg(group_id), array_agg(user_id), p_at, p_ip)
    FROM sharing.members WHERE user_id = p_id;
    DELETE FROM sharing.users WHERE id = p_id;
    PERFORM sharing.record_event('user.deleted', p_id, sharing.user_metadata(v_user), p_at, p_ip);
    RETURN 'changed';
END $$;


CREATE FUNCTION sharing.delete_with_dependents(p_kind text, p_ids uuid[], p_rows jsonb) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_folders uuid[] := CASE p_kind WHEN 'folder' THEN p_ids END;
    v_owners uuid[] := CASE p_kind WHEN 'user' THEN p_ids END;
    v_groups uuid[] := CASE p_kind WHEN 'group' THEN p_ids END;
    v_folder_keys text[];
    v_document_keys text[];
    v_member_keys text[];
BEGIN
    PERFORM FROM sharing.attached_sources WHERE NOT is_by_flags;
    IF FOUND THEN
        v_folders := v_folders || ARRAY(SELECT id FROM sharing.resources WHERE owner_id = ANY (v_owners) AND is_folder);
        SELECT array_agg(id) FILTER (WHERE is_folder), array_agg(id) FILTER (WHERE NOT is_folder)
        INTO v_folder_keys, v_document_keys
        FROM (SELECT id, is_folder FROM sharing.resources WHERE owner_id = ANY (v_owners)
              UNION SELECT id, is_folder FROM sharing.resources WHERE parent_id = ANY (v_folders)) dependents;
        v_member_keys := ARRAY(SELECT group_id || '/' || user_id FROM sharing.members WHERE user_id = ANY (v_owners)
                               UNION ALL SELECT group_id || '/' || user_id FROM sharing.members WHERE group_id = ANY (v_groups));
    END IF;
    PERFORM sharing.sync_keys('folder', v_folder_keys, false), sharing.sync_keys('document', v_document_keys, false);
    PERFORM sharing.delete_rows(p_kind, p_rows);
    PERFORM sharing.sync_keys('folder', v_folder_keys, false), sharing.sync_keys('document', v_document_keys, false),
            sharing.sync_keys('member', v_member_keys, false);
END $$;


CREATE FUNCTION sharing.dependent_rows(p_source bigint, p_dependency integer, p_changed text[]) RETURNS text[]
    LANGUAGE plpgsql
    SET enable_hashjoin TO 'on'
    SET enable_bitmapscan TO 'on'
    AS $$
BEGIN
    RETURN ARRAY(SELECT sharing.mapped_keys(p_source, p_dependency, p_changed));
EXCEPTION WHEN OTHERS OR assert_failure THEN
    IF sharing.is_passing(SQLSTATE) THEN RAISE; END IF;
    IF left(SQLSTATE, 2) IN ('42', '3F') THEN
        PERFORM sharing.refuse_misfit(host_table, SQLERRM) FROM sharing.attached_sources WHERE id = p_source;
    END IF;
    RETURN ARRAY(SELECT sharing.mapped_keys(p_source, 0, NULL));
END $$;


CREATE FUNCTION sharing.derived_uuid(p_kind text, p_text text) RETURNS uuid
    LANGUAGE sql STABLE
    AS $$
    SELECT overlay(left(encode(sha256(convert_to(p_kind || ':' || p_text, 'UTF8')), 'hex'), 32)
                   PLACING '5ba481d59' FROM 9)::uuid
$$;


CREATE FUNCTION sharing.do_chunk(p_number bigint) RETURNS integer
    LANGUAGE plpgsql
    AS $$
DECLARE
    c sharing.attach_chunks;
    s sharing.attached_sources;
BEGIN
    DELETE FROM sharing.attach_chunks WHERE number = p_number RETURNING * INTO STRICT c;
    SELECT * INTO s FROM sharing.attached_sources WHERE id = c.source;
    IF c.source IS NULL THEN
        PERFORM sharing.drop_orphans(c.kind, c.keys);
    ELSIF s.is_followed THEN
        -- The rows stay locked until the commit, so that no trigger is overtaken.
        PERFORM sharing.mapped_lock(c.source, c.keys);
        -- Another source may be about to give them, so they are removed only after the copy.
        PERFORM sharing.true_orphans(c.kind, sharing.sync_rows(c.source, c.keys));
    ELSE
        RETURN sharing.adopt_rows(s, sharing.read_rows(s, c.keys));
    END IF;
    RETURN 0;
END $$;


CREATE FUNCTION sharing.document_fault(d sharing.document_row) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN coalesce(char_length(d.filename), 0) NOT BETWEEN 1 AND 1024 THEN 'invalid_filename'
                WHEN coalesce(char_length(d.content_type), 0) NOT BETWEEN 1 AND 255 THEN 'invalid_content_type'
                WHEN coalesce(d.size_bytes, -1) < 0 THEN 'invalid_size_bytes'
                WHEN NOT sharing.is_time(d.created_at) THEN 'invalid_created_at' END
$$;


CREATE FUNCTION sharing.document_permission(user_id text, document_id text) RETURNS text
    LANGUAGE plpgsql STABLE SECURITY DEFINER COST 1000
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    RETURN sharing.permission_by_host_ids(user_id COLLATE "default", document_id COLLATE "default", false);
END $$;


CREATE FUNCTION sharing.documents_for(user_id text, at_least text DEFAULT 'view'::text) RETURNS SETOF text
    LANGUAGE plpgsql STABLE SECURITY DEFINER COST 10000
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    RETURN QUERY SELECT * FROM sharing.reachable_by_host_id(user_id COLLATE "default", false, at_least COLLATE "default");
END $$;


CREATE FUNCTION sharing.domain_events(p_types text[], p_times timestamp with time zone[], p_actors uuid[], p_resources uuid[], p_addresses text[], p_metadata jsonb[]) RETURNS TABLE(event_type text, occurred_at timestamp with time zone, actor_id uuid, resource_id uuid, ip_address text, metadata jsonb)
    LANGUAGE sql STABLE
    AS $$
    SELECT e.type, e.time, e.actor, e.resource, e.address,
           e.metadata || sharing.tenant_metadata(r.tenant)
    FROM unnest(p_types, p_times, p_actors, p_resources, p_addresses, p_metadata) e (type, time, actor, resource, address, metadata)
    LEFT JOIN LATERAL (
        SELECT tenant FROM sharing.placed(e.resource, e.metadata ->> 'resource_type' = 'folder') OFFSET 0
    ) r ON true
$$;


CREATE FUNCTION sharing.drop_followed_rows(p_keys uuid[], p_at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_pairs sharing.pair[];
BEGIN
    DELETE FROM sharing.rejected_rows WHERE kind = 'share' AND key = ANY (p_keys::text[]);
    WITH gone AS (DELETE FROM sharing.followed_rows WHERE key = ANY (p_keys) RETURNING pair)
    SELECT array_agg(pair) INTO v_pairs FROM gone;
    PERFORM sharing.reconcile_pairs(v_pairs, p_at);
END $$;


CREATE FUNCTION sharing.drop_orphans(p_kind text, p_keys text[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_keys text[];
    v_rows jsonb;
BEGIN
    IF p_keys IS NULL THEN RETURN; END IF;
    FOR v_keys IN SELECT * FROM sharing.in_chunks(p_keys, 1000) LOOP
        IF p_kind = 'member' THEN
            PERFORM FROM unnest(v_keys) key CROSS JOIN LATERAL (
                SELECT FROM sharing.members
                WHERE (group_id, user_id) = (left(key, 36)::uuid, nullif(substr(key, 38), '')::uuid) FOR UPDATE) locked;
        END IF;
        v_keys := sharing.true_orphans(p_kind, v_keys);
        CONTINUE WHEN cardinality(v_keys) = 0;
        SELECT jsonb_agg(CASE WHEN key LIKE '%/%' THEN jsonb_build_object('group_id', left(key, 36), 'user_id', substr(key, 38))
                              ELSE jsonb_build_object('id', key) END)
        INTO v_rows FROM unnest(v_keys) key;
        CASE p_kind
        WHEN 'share' THEN PERFORM sharing.drop_followed_rows(v_keys::uuid[], clock_timestamp());
        WHEN 'member', 'document' THEN PERFORM sharing.delete_rows(p_kind, v_rows);
        ELSE PERFORM sharing.delete_with_dependents(p_kind, v_keys::uuid[], v_rows);
        END CASE;
    END LOOP;
END $$;


CREATE FUNCTION sharing.end_links(p_ids uuid[], p_reason text, p_at timestamp with time zone, p_ip text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF cardinality(p_ids) = 0 THEN RETURN false; END IF;
    PERFORM FROM sharing.links WHERE id = ANY (p_ids) ORDER BY id FOR UPDATE;
    WITH gone AS (DELETE FROM sharing.links WHERE id = ANY (p_ids) RETURNING *)
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    SELECT 'link.ended', p_at, resource_id, p_ip,
           jsonb_build_object(
               'link_id', id, 'resource_type', sharing.kind_name(on_folder), 'owner_id', nullif(r.owner_id, sharing.nobody()),
               'created_by', created_by, 'permission', sharing.permission_name(permission),
               'expires_at', sharing.canonical_time(expires_at), 'has_password', password_hash IS NOT NULL,
               'max_uses', max_uses::text, 'reason', p_reason)
           || sharing.flag_metadata('used_up', uses >= max_uses) || sharing.tenant_metadata(r.tenant)
    FROM gone CROSS JOIN LATERAL (SELECT * FROM sharing.placed(resource_id, on_folder) OFFSET 0) r ORDER BY resource_id, id;
    RETURN FOUND;
END $$;


CREATE FUNCTION sharing.end_shares(p_ids uuid[], p_reason text, p_at timestamp with time zone, p_ip text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_any boolean;
BEGIN
    IF cardinality(p_ids) = 0 THEN RETURN false; END IF;
    PERFORM sharing.lock_shares(p_ids);
    WITH gone AS (
        DELETE FROM sharing.shares s WHERE id = ANY (p_ids)
        RETURNING id, resource_id, expires_at, sharing.is_live(expires_at, p_at) AS live, sharing.share_metadata(s)
            || sharing.tenant_metadata((SELECT tenant FROM sharing.placed(resource_id, on_folder))) AS metadata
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
DECLARE
    v_shares uuid[];
    v_links uuid[];
    v_any boolean;
BEGIN
    PERFORM FROM sharing.users WHERE id = p_owner FOR NO KEY UPDATE;
    -- These wait for the grants and transfers that are under way.
    v_links := sharing.link_ids_on(sharing.lock_owned(p_owner, true), true);
    v_links := v_links || sharing.link_ids_on(sharing.lock_owned(p_owner, false), false) || sharing.link_ids_by(p_owner);
    DELETE FROM sharing.rejected_rows
    WHERE kind = 'share' AND p_owner::text IN (fields ->> 'owner_id', fields ->> 'held_for', fields ->> 'granted_by');
    v_shares := sharing.share_ids_of(p_owner) || ARRAY(SELECT id FROM sharing.shares WHERE granted_by = p_owner AND is_delegated);
    IF sharing.follows_shares() THEN
        v_shares := ARRAY(SELECT id FROM unnest(v_shares) id WHERE NOT sharing.is_managed(id));
    END IF;
    v_any := sharing.end_shares(v_shares, 'offboarded', p_at, p_ip);
    RETURN CASE WHEN sharing.end_links(v_links, 'offboarded', p_at, p_ip) OR v_any THEN 'changed' ELSE 'unchanged' END;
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


CREATE FUNCTION sharing.every_row(p_source bigint) RETURNS text[]
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF NOT sharing.sees_every_commit() THEN PERFORM sharing.refuse_old_snapshot('a truncated table may have gained rows'); END IF;
    RETURN ARRAY(SELECT row_key FROM sharing.attached_rows WHERE source = p_source
                 UNION SELECT sharing.mapped_keys(p_source, 0, NULL) COLLATE "C");
END $$;


CREATE FUNCTION sharing.fields_agree(p_given jsonb, p_stored jsonb) RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
    SELECT p_stored IS NOT NULL AND NOT EXISTS (
        SELECT FROM jsonb_each(p_given) given
        WHERE CASE key WHEN 'created_at' THEN (p_given ->> key)::timestamptz <> (p_stored ->> key)::timestamptz
                       ELSE p_stored -> key <> value END)
$$;


CREATE FUNCTION sharing.finish_attach(p_dropped text[]) RETURNS void
    LANGUAGE plpgsql
    SET enable_seqscan TO 'on'
    AS $$
BEGIN
    UPDATE sharing.attached_sources SET is_copied = true;
    DELETE FROM sharing.attached_rows WHERE source <> ALL (ARRAY(SELECT id FROM sharing.attached_sources));
    DELETE FROM sharing.attached_tables WHERE kind = ANY (p_dropped);
    INSERT INTO sharing.attached_tables
    SELECT DISTINCT ON (kind) kind, host_table, host_table::regclass FROM sharing.attached_sources WHERE kind <> 'share'
    ON CONFLICT (kind) DO UPDATE SET source = excluded.source, source_oid = excluded.source_oid;
END $$;


CREATE FUNCTION sharing.first_of(p_first uuid, p_second uuid) RETURNS uuid
    LANGUAGE sql IMMUTABLE STRICT
    AS $$
    SELECT p_first
$$;


CREATE FUNCTION sharing.flag_metadata(p_name text, p_is_set boolean) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_strip_nulls(jsonb_build_object(p_name, nullif(p_is_set, false)))
$$;


CREATE FUNCTION sharing.folder_permission(user_id text, folder_id text) RETURNS text
    LANGUAGE plpgsql STABLE SECURITY DEFINER COST 1000
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    RETURN sharing.permission_by_host_ids(user_id COLLATE "default", folder_id COLLATE "default", true);
END $$;


CREATE FUNCTION sharing.folders_above(p_folder uuid) RETURNS SETOF uuid
    LANGUAGE sql STABLE
    AS $$
    SELECT above.id
    FROM unnest((SELECT path FROM sharing.resources WHERE id = p_folder AND is_folder)) above (id)
    WHERE p_folder IS NOT NULL
$$;


CREATE FUNCTION sharing.folders_for(user_id text, at_least text DEFAULT 'view'::text) RETURNS SETOF text
    LANGUAGE plpgsql STABLE SECURITY DEFINER COST 10000
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    RETURN QUERY SELECT * FROM sharing.reachable_by_host_id(user_id COLLATE "default", true, at_least COLLATE "default");
END $$;


CREATE FUNCTION sharing.follow_rechecks() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO'
    SET "IntervalStyle" TO 'postgres'
    SET standard_conforming_strings TO 'on'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
#variable_conflict use_column
BEGIN
PERFORM sharing.recheck(OLD);
RETURN NULL;
END
$$;


CREATE FUNCTION sharing.follow_table_1() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO'
    SET "IntervalStyle" TO 'postgres'
    SET standard_conforming_strings TO 'on'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    v_rows_1 text[];
    v_gone_users text[];
BEGIN
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    v_rows_1 := ARRAY(SELECT h.id::text COLLATE "default" FROM new_rows h);
WHEN 'UPDATE' THEN
    v_rows_1 := ARRAY(SELECT DISTINCT key FROM ((SELECT h.id::text COLLATE "default", ROW(h.id, h.login, h.team, h.suspended, h.role, h.audits)::text FROM new_rows h EXCEPT SELECT h.id::text COLLATE "default", ROW(h.id, h.login, h.team, h.suspended, h.role, h.audits)::text FROM old_rows h) UNION ALL (SELECT h.id::text COLLATE "default", ROW(h.id, h.login, h.team, h.suspended, h.role, h.audits)::text FROM old_rows h EXCEPT SELECT h.id::text COLLATE "default", ROW(h.id, h.login, h.team, h.suspended, h.role, h.audits)::text FROM new_rows h)) changed (key));
WHEN 'DELETE' THEN
    v_rows_1 := ARRAY(SELECT h.id::text COLLATE "default" FROM old_rows h);
    IF EXISTS (SELECT FROM sharing.attached_sources WHERE id = 1471637772346634248 AND NOT is_copied) THEN BEGIN
        PERFORM sharing.note_deleted_rows(1471637772346634248, (SELECT jsonb_agg(given.fields) FROM old_rows h CROSS JOIN LATERAL (SELECT h.id::text) k (key) CROSS JOIN LATERAL (
        SELECT sharing.identity_fields('user', 1471637772346634248, k.key COLLATE "default", p.id::text COLLATE "default") || jsonb_build_object('row', k.key, 'role', p.role, 'active', p.active, 'tenant', p.tenant, 'auditor', p.auditor) || jsonb_strip_nulls(jsonb_build_object('handle', p.handle, 'subject', p.subject)) AS fields
        FROM (SELECT (t.id)::text AS id,
    NULLIF(t.login, ''::text) AS handle,
    COALESCE(t.role, 'user'::text) AS role,
    COALESCE((NOT t.suspended), false) AS active,
    NULLIF(NULL::text, ''::text) AS subject,
    COALESCE(t.team, ''::text) AS tenant,
    COALESCE(t.audits, false) AS auditor
   FROM (SELECT h.id, h.login, h.team, h.suspended, h.role, h.audits) t
  WHERE true OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL));
    EXCEPTION WHEN OTHERS THEN
        IF sharing.is_passing(SQLSTATE) THEN RAISE; END IF;
    END; END IF;
ELSE
    v_rows_1 := sharing.every_row(1471637772346634248);
END CASE;
EXCEPTION WHEN syntax_error_or_access_rule_violation OR invalid_schema_name THEN
    PERFORM sharing.refuse_misfit('public.people', SQLERRM);
END;
v_gone_users := v_gone_users || sharing.sync_rows(1471637772346634248, v_rows_1);
IF v_gone_users IS NOT NULL THEN PERFORM sharing.drop_orphans('user', v_gone_users); END IF;
RETURN NULL;
END
$$;


CREATE FUNCTION sharing.follow_table_2() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO'
    SET "IntervalStyle" TO 'postgres'
    SET standard_conforming_strings TO 'on'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    v_rows_2 text[];
    v_gone_groups text[];
BEGIN
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    v_rows_2 := ARRAY(SELECT h.id::text COLLATE "default" FROM new_rows h);
WHEN 'UPDATE' THEN
    v_rows_2 := ARRAY(SELECT DISTINCT key FROM ((SELECT h.id::text COLLATE "default", ROW(h.id, h.name, h.team)::text FROM new_rows h EXCEPT SELECT h.id::text COLLATE "default", ROW(h.id, h.name, h.team)::text FROM old_rows h) UNION ALL (SELECT h.id::text COLLATE "default", ROW(h.id, h.name, h.team)::text FROM old_rows h EXCEPT SELECT h.id::text COLLATE "default", ROW(h.id, h.name, h.team)::text FROM new_rows h)) changed (key));
WHEN 'DELETE' THEN
    v_rows_2 := ARRAY(SELECT h.id::text COLLATE "default" FROM old_rows h);
    IF EXISTS (SELECT FROM sharing.attached_sources WHERE id = 6042419165885004142 AND NOT is_copied) THEN BEGIN
        PERFORM sharing.note_deleted_rows(6042419165885004142, (SELECT jsonb_agg(given.fields) FROM old_rows h CROSS JOIN LATERAL (SELECT h.id::text) k (key) CROSS JOIN LATERAL (
        SELECT sharing.identity_fields('group', 6042419165885004142, k.key COLLATE "default", p.id::text COLLATE "default") || jsonb_build_object('row', k.key, 'handle', p.handle, 'tenant', p.tenant) AS fields
        FROM (SELECT t.id,
    t.name AS handle,
    COALESCE(t.team, ''::text) AS tenant
   FROM (SELECT h.id, h.name, h.team) t
  WHERE true OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL));
    EXCEPTION WHEN OTHERS THEN
        IF sharing.is_passing(SQLSTATE) THEN RAISE; END IF;
    END; END IF;
ELSE
    v_rows_2 := sharing.every_row(6042419165885004142);
END CASE;
EXCEPTION WHEN syntax_error_or_access_rule_violation OR invalid_schema_name THEN
    PERFORM sharing.refuse_misfit('public.crews', SQLERRM);
END;
v_gone_groups := v_gone_groups || sharing.sync_rows(6042419165885004142, v_rows_2);
IF v_gone_groups IS NOT NULL THEN PERFORM sharing.drop_orphans('group', v_gone_groups); END IF;
RETURN NULL;
END
$$;


CREATE FUNCTION sharing.follow_table_3() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO'
    SET "IntervalStyle" TO 'postgres'
    SET standard_conforming_strings TO 'on'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    v_rows_3 text[];
    v_gone_members text[];
BEGIN
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    v_rows_3 := ARRAY(SELECT jsonb_build_array(h.crew_id::text, h.person_id::text)::text COLLATE "default" FROM new_rows h);
WHEN 'UPDATE' THEN
    v_rows_3 := ARRAY(SELECT DISTINCT key FROM ((SELECT jsonb_build_array(h.crew_id::text, h.person_id::text)::text COLLATE "default", ROW(h.crew_id, h.person_id)::text FROM new_rows h EXCEPT SELECT jsonb_build_array(h.crew_id::text, h.person_id::text)::text COLLATE "default", ROW(h.crew_id, h.person_id)::text FROM old_rows h) UNION ALL (SELECT jsonb_build_array(h.crew_id::text, h.person_id::text)::text COLLATE "default", ROW(h.crew_id, h.person_id)::text FROM old_rows h EXCEPT SELECT jsonb_build_array(h.crew_id::text, h.person_id::text)::text COLLATE "default", ROW(h.crew_id, h.person_id)::text FROM new_rows h)) changed (key));
WHEN 'DELETE' THEN
    v_rows_3 := ARRAY(SELECT jsonb_build_array(h.crew_id::text, h.person_id::text)::text COLLATE "default" FROM old_rows h);
    IF EXISTS (SELECT FROM sharing.attached_sources WHERE id = 2367809940746083617 AND NOT is_copied) THEN BEGIN
        PERFORM sharing.note_deleted_rows(2367809940746083617, (SELECT jsonb_agg(given.fields) FROM old_rows h CROSS JOIN LATERAL (SELECT jsonb_build_array(h.crew_id::text, h.person_id::text)::text) k (key) CROSS JOIN LATERAL (
        SELECT jsonb_build_object('row', k.key, 'group_id', sharing.reference('group', p.group_id COLLATE "default"), 'user_id', sharing.reference('user', p.user_id COLLATE "default")) AS fields
        FROM (SELECT t.crew_id AS group_id,
    (t.person_id)::text AS user_id
   FROM (SELECT h.crew_id, h.person_id) t
  WHERE true OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL));
    EXCEPTION WHEN OTHERS THEN
        IF sharing.is_passing(SQLSTATE) THEN RAISE; END IF;
    END; END IF;
ELSE
    v_rows_3 := sharing.every_row(2367809940746083617);
END CASE;
EXCEPTION WHEN syntax_error_or_access_rule_violation OR invalid_schema_name THEN
    PERFORM sharing.refuse_misfit('public.crew_people', SQLERRM);
END;
v_gone_members := v_gone_members || sharing.sync_rows(2367809940746083617, v_rows_3);
IF v_gone_members IS NOT NULL THEN PERFORM sharing.drop_orphans('member', v_gone_members); END IF;
RETURN NULL;
END
$$;


CREATE FUNCTION sharing.follow_table_4() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO'
    SET "IntervalStyle" TO 'postgres'
    SET standard_conforming_strings TO 'on'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    v_rows_4 text[];
    v_gone_folders text[];
    v_rows_5 text[];
    v_gone_documents text[];
BEGIN
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    v_rows_4 := ARRAY(SELECT h.id::text COLLATE "default" FROM new_rows h);
    v_rows_5 := ARRAY(SELECT h.id::text COLLATE "default" FROM new_rows h);
WHEN 'UPDATE' THEN
    v_rows_4 := ARRAY(SELECT DISTINCT key FROM ((SELECT h.id::text COLLATE "default", ROW(h.id, h.kind, h.title, h.parent_id, h.binned, h.team)::text FROM new_rows h EXCEPT SELECT h.id::text COLLATE "default", ROW(h.id, h.kind, h.title, h.parent_id, h.binned, h.team)::text FROM old_rows h) UNION ALL (SELECT h.id::text COLLATE "default", ROW(h.id, h.kind, h.title, h.parent_id, h.binned, h.team)::text FROM old_rows h EXCEPT SELECT h.id::text COLLATE "default", ROW(h.id, h.kind, h.title, h.parent_id, h.binned, h.team)::text FROM new_rows h)) changed (key));
    v_rows_5 := ARRAY(SELECT DISTINCT key FROM ((SELECT h.id::text COLLATE "default", ROW(h.id, h.kind, h.title, h.size, h.parent_id, h.binned, h.team)::text FROM new_rows h EXCEPT SELECT h.id::text COLLATE "default", ROW(h.id, h.kind, h.title, h.size, h.parent_id, h.binned, h.team)::text FROM old_rows h) UNION ALL (SELECT h.id::text COLLATE "default", ROW(h.id, h.kind, h.title, h.size, h.parent_id, h.binned, h.team)::text FROM old_rows h EXCEPT SELECT h.id::text COLLATE "default", ROW(h.id, h.kind, h.title, h.size, h.parent_id, h.binned, h.team)::text FROM new_rows h)) changed (key));
WHEN 'DELETE' THEN
    v_rows_4 := ARRAY(SELECT h.id::text COLLATE "default" FROM old_rows h);
    IF EXISTS (SELECT FROM sharing.attached_sources WHERE id = 1884323304684487231 AND NOT is_copied) THEN BEGIN
        PERFORM sharing.note_deleted_rows(1884323304684487231, (SELECT jsonb_agg(given.fields) FROM old_rows h CROSS JOIN LATERAL (SELECT h.id::text) k (key) CROSS JOIN LATERAL (
        SELECT sharing.identity_fields('folder', 1884323304684487231, k.key COLLATE "default", p.id::text COLLATE "default") || jsonb_build_object('row', k.key, 'owner_id', coalesce(sharing.reference('user', p.owner_id COLLATE "default"), sharing.nobody()), 'name', p.name, 'parent_id', sharing.reference('folder', p.parent_id COLLATE "default"), 'trashed', p.trashed, 'collaborative', p.collaborative, 'tenant', p.tenant) AS fields
        FROM (SELECT (t.id)::text AS id,
    (( SELECT o.person_id
           FROM public.owners o
          WHERE (o.node_id = t.id)))::text AS owner_id,
    COALESCE(NULLIF(t.title, ''::text), 'Untitled'::text) AS name,
    (t.parent_id)::text AS parent_id,
    COALESCE(t.binned, false) AS trashed,
    COALESCE(NULL::boolean, true) AS collaborative,
    COALESCE(t.team, ''::text) AS tenant
   FROM (SELECT h.id, h.kind, h.title, h.parent_id, h.binned, h.team) t
  WHERE (t.kind = 'folder'::text) OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL));
    EXCEPTION WHEN OTHERS THEN
        IF sharing.is_passing(SQLSTATE) THEN RAISE; END IF;
    END; END IF;
    v_rows_5 := ARRAY(SELECT h.id::text COLLATE "default" FROM old_rows h);
    IF EXISTS (SELECT FROM sharing.attached_sources WHERE id = 4758620023765021757 AND NOT is_copied) THEN BEGIN
        PERFORM sharing.note_deleted_rows(4758620023765021757, (SELECT jsonb_agg(given.fields) FROM old_rows h CROSS JOIN LATERAL (SELECT h.id::text) k (key) CROSS JOIN LATERAL (
        SELECT sharing.identity_fields('document', 4758620023765021757, k.key COLLATE "default", p.id::text COLLATE "default") || jsonb_build_object('row', k.key, 'owner_id', coalesce(sharing.reference('user', p.owner_id COLLATE "default"), sharing.nobody()), 'filename', p.filename, 'content_type', p.content_type, 'size_bytes', p.size_bytes, 'created_at', p.created_at, 'folder_id', sharing.reference('folder', p.folder_id COLLATE "default"), 'trashed', p.trashed, 'tenant', p.tenant) AS fields
        FROM (SELECT (t.id)::text AS id,
    (( SELECT o.person_id
           FROM public.owners o
          WHERE (o.node_id = t.id)))::text AS owner_id,
    COALESCE(NULLIF(t.title, ''::text), 'Untitled'::text) AS filename,
    COALESCE(NULLIF(NULL::text, ''::text), 'application/octet-stream'::text) AS content_type,
    COALESCE((t.size)::bigint, (0)::bigint) AS size_bytes,
    NULL::timestamp with time zone AS created_at,
    (t.parent_id)::text AS folder_id,
    COALESCE(t.binned, false) AS trashed,
    COALESCE(t.team, ''::text) AS tenant
   FROM (SELECT h.id, h.kind, h.title, h.size, h.parent_id, h.binned, h.team) t
  WHERE (t.kind = 'file'::text) OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL));
    EXCEPTION WHEN OTHERS THEN
        IF sharing.is_passing(SQLSTATE) THEN RAISE; END IF;
    END; END IF;
ELSE
    v_rows_4 := sharing.every_row(1884323304684487231);
    v_rows_5 := sharing.every_row(4758620023765021757);
END CASE;
EXCEPTION WHEN syntax_error_or_access_rule_violation OR invalid_schema_name THEN
    PERFORM sharing.refuse_misfit('public.nodes', SQLERRM);
END;
PERFORM sharing.recheck_later(1884323304684487231, 0, v_rows_4);
v_gone_folders := v_gone_folders || sharing.sync_rows(1884323304684487231, v_rows_4);
PERFORM sharing.recheck_later(4758620023765021757, 0, v_rows_5);
v_gone_documents := v_gone_documents || sharing.sync_rows(4758620023765021757, v_rows_5);
IF v_gone_documents IS NOT NULL THEN PERFORM sharing.drop_orphans('document', v_gone_documents); END IF;
IF v_gone_folders IS NOT NULL THEN PERFORM sharing.drop_orphans('folder', v_gone_folders); END IF;
RETURN NULL;
END
$$;


CREATE FUNCTION sharing.follow_table_5() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO'
    SET "IntervalStyle" TO 'postgres'
    SET standard_conforming_strings TO 'on'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    v_rows_6 text[];
    v_gone_shares text[];
BEGIN
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    v_rows_6 := ARRAY(SELECT h.id::text COLLATE "default" FROM new_rows h);
WHEN 'UPDATE' THEN
    v_rows_6 := ARRAY(SELECT DISTINCT key FROM ((SELECT h.id::text COLLATE "default", ROW(h.id, h.node_id, h.person_id, h.level)::text FROM new_rows h EXCEPT SELECT h.id::text COLLATE "default", ROW(h.id, h.node_id, h.person_id, h.level)::text FROM old_rows h) UNION ALL (SELECT h.id::text COLLATE "default", ROW(h.id, h.node_id, h.person_id, h.level)::text FROM old_rows h EXCEPT SELECT h.id::text COLLATE "default", ROW(h.id, h.node_id, h.person_id, h.level)::text FROM new_rows h)) changed (key));
WHEN 'DELETE' THEN
    v_rows_6 := ARRAY(SELECT h.id::text COLLATE "default" FROM old_rows h);
    IF EXISTS (SELECT FROM sharing.attached_sources WHERE id = 7550440992354427102 AND NOT is_copied) THEN BEGIN
        PERFORM sharing.note_deleted_rows(7550440992354427102, (SELECT jsonb_agg(given.fields) FROM old_rows h CROSS JOIN LATERAL (SELECT h.id::text) k (key) CROSS JOIN LATERAL (
        SELECT jsonb_build_object('id', sharing.key_of_row(7550440992354427102, k.key), 'known_as', sharing.spelt_uuid(p.id::text COLLATE "default")) || jsonb_build_object('row', k.key, 'document_id', sharing.reference('document', p.document_id COLLATE "default"), 'folder_id', CASE WHEN sharing.is_derived(p.folder_id) THEN sharing.unknown_id() ELSE p.folder_id END, 'owner_id', CASE WHEN sharing.is_derived(p.owner_id) THEN sharing.unknown_id() ELSE p.owner_id END, 'recipient_id', sharing.reference(coalesce(p.recipient_type, '') COLLATE "default", p.recipient_id COLLATE "default"), 'recipient_type', p.recipient_type, 'permission', p.permission, 'created_at', p.created_at, 'expires_at', p.expires_at) AS fields
        FROM (SELECT (t.id)::text AS id,
    (t.node_id)::text AS document_id,
    NULL::uuid AS folder_id,
    NULL::uuid AS owner_id,
    (t.person_id)::text AS recipient_id,
    'user'::text AS recipient_type,
    t.level AS permission,
    NULL::timestamp with time zone AS created_at,
    NULLIF(NULL::timestamp with time zone, 'infinity'::timestamp with time zone) AS expires_at
   FROM (SELECT h.id, h.node_id, h.person_id, h.level) t
  WHERE true OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL));
    EXCEPTION WHEN OTHERS THEN
        IF sharing.is_passing(SQLSTATE) THEN RAISE; END IF;
    END; END IF;
ELSE
    v_rows_6 := sharing.every_row(7550440992354427102);
END CASE;
EXCEPTION WHEN syntax_error_or_access_rule_violation OR invalid_schema_name THEN
    PERFORM sharing.refuse_misfit('public.readers', SQLERRM);
END;
v_gone_shares := v_gone_shares || sharing.sync_rows(7550440992354427102, v_rows_6);
IF v_gone_shares IS NOT NULL THEN PERFORM sharing.drop_orphans('share', v_gone_shares); END IF;
RETURN NULL;
END
$$;


CREATE FUNCTION sharing.follow_table_6() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET row_security TO 'off'
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO'
    SET "IntervalStyle" TO 'postgres'
    SET standard_conforming_strings TO 'on'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    v_rows_4 text[];
    v_others_4_1 text[];
    v_gone_folders text[];
    v_rows_5 text[];
    v_others_5_1 text[];
    v_gone_documents text[];
BEGIN
BEGIN
CASE TG_OP
WHEN 'INSERT' THEN
    v_others_4_1 := ARRAY(SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default" FROM new_rows h);
    v_others_5_1 := ARRAY(SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default" FROM new_rows h);
WHEN 'UPDATE' THEN
    v_others_4_1 := ARRAY(SELECT DISTINCT key FROM ((SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default", ROW(h.node_id, h.person_id)::text FROM new_rows h EXCEPT SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default", ROW(h.node_id, h.person_id)::text FROM old_rows h) UNION ALL (SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default", ROW(h.node_id, h.person_id)::text FROM old_rows h EXCEPT SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default", ROW(h.node_id, h.person_id)::text FROM new_rows h)) changed (key));
    v_others_5_1 := ARRAY(SELECT DISTINCT key FROM ((SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default", ROW(h.node_id, h.person_id)::text FROM new_rows h EXCEPT SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default", ROW(h.node_id, h.person_id)::text FROM old_rows h) UNION ALL (SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default", ROW(h.node_id, h.person_id)::text FROM old_rows h EXCEPT SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default", ROW(h.node_id, h.person_id)::text FROM new_rows h)) changed (key));
WHEN 'DELETE' THEN
    v_others_4_1 := ARRAY(SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default" FROM old_rows h);
    v_others_5_1 := ARRAY(SELECT jsonb_build_array(h.node_id::text)::text COLLATE "default" FROM old_rows h);
ELSE
    v_rows_4 := sharing.every_row(1884323304684487231);
    v_rows_5 := sharing.every_row(4758620023765021757);
END CASE;
EXCEPTION WHEN syntax_error_or_access_rule_violation OR invalid_schema_name THEN
    PERFORM sharing.refuse_misfit('public.owners', SQLERRM);
END;
PERFORM sharing.recheck_later(1884323304684487231, 0, v_rows_4);
IF cardinality(v_others_4_1) > 0 THEN
    PERFORM sharing.recheck_later(1884323304684487231, 1, v_others_4_1);
    v_rows_4 := v_rows_4 || sharing.dependent_rows(1884323304684487231, 1, v_others_4_1);
END IF;
v_gone_folders := v_gone_folders || sharing.sync_rows(1884323304684487231, v_rows_4);
PERFORM sharing.recheck_later(4758620023765021757, 0, v_rows_5);
IF cardinality(v_others_5_1) > 0 THEN
    PERFORM sharing.recheck_later(4758620023765021757, 1, v_others_5_1);
    v_rows_5 := v_rows_5 || sharing.dependent_rows(4758620023765021757, 1, v_others_5_1);
END IF;
v_gone_documents := v_gone_documents || sharing.sync_rows(4758620023765021757, v_rows_5);
IF v_gone_documents IS NOT NULL THEN PERFORM sharing.drop_orphans('document', v_gone_documents); END IF;
IF v_gone_folders IS NOT NULL THEN PERFORM sharing.drop_orphans('folder', v_gone_folders); END IF;
RETURN NULL;
END
$$;


CREATE FUNCTION sharing.followed_fields(r sharing.followed_rows, p_id uuid) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_build_object(
        'id', p_id, sharing.kind_name((r.pair).on_folder) || '_id', (r.pair).resource_id,
        'recipient_type', CASE WHEN (r.pair).to_group THEN 'group' ELSE 'user' END, 'recipient_id', (r.pair).recipient_id,
        'permission', sharing.permission_name(r.permission), 'created_at', r.created_at, 'expires_at', r.expires_at)
$$;


CREATE FUNCTION sharing.followed_row(f jsonb) RETURNS sharing.followed_rows
    LANGUAGE sql STABLE
    AS $$
    SELECT (f ->> 'id')::uuid,
           (coalesce(f ->> 'document_id', f ->> 'folder_id')::uuid, f ->> 'document_id' IS NULL,
            f ->> 'recipient_type' = 'group', (f ->> 'recipient_id')::uuid)::sharing.pair,
           sharing.permission_level(f ->> 'permission'), (f ->> 'created_at')::timestamptz,
           (f ->> 'expires_at')::timestamptz, (f ->> 'known_as')::uuid
$$;


CREATE FUNCTION sharing.follows_shares() RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN EXISTS (SELECT FROM sharing.attached_sources WHERE kind = 'share' AND is_followed);
END $$;


CREATE FUNCTION sharing.forget_rows(p_kind text, p_rows jsonb) RETURNS void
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
        PERFORM sharing.clear_rejections(p_kind, v_keys);
    END IF;
END $$;


CREATE FUNCTION sharing.forgive(p_kind text, p_keys text[]) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT sharing.clear_rejections(p_kind, p_keys)
$$;


CREATE FUNCTION sharing.free_share_id(p_wanted uuid) RETURNS uuid
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN coalesce((SELECT p_wanted WHERE NOT EXISTS (SELECT FROM sharing.shares WHERE id = p_wanted)), gen_random_uuid());
END $$;


CREATE TABLE sharing.groups (
    id uuid NOT NULL,
    handle text NOT NULL COLLATE pg_catalog."C",
    tenant text DEFAULT ''::text NOT NULL COLLATE pg_catalog."C"
);


CREATE FUNCTION sharing.group_with_handle(p_handle text, p_tenant text) RETURNS SETOF sharing.groups
    LANGUAGE sql STABLE
    AS $$
    SELECT * FROM sharing.groups g
    WHERE (handle, tenant) = (p_handle, p_tenant)
      AND NOT EXISTS (SELECT FROM sharing.rivals_for_handle('group', p_handle, p_tenant, g.id) OFFSET 0)
$$;


CREATE FUNCTION sharing.handles_spelt(p_is_group boolean, p_spellings text[], p_tenant text) RETURNS text[]
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    v_starts text[] := ARRAY[''];
BEGIN
    FOR v_place IN 1 .. char_length(p_spellings[1]) LOOP
        v_starts := ARRAY(
            SELECT start FROM (
                SELECT DISTINCT shorter || substr(spelling, v_place, 1) AS start
                FROM unnest(v_starts) shorter, unnest(p_spellings) spelling
            ) longer
            WHERE starts_with(CASE WHEN p_is_group THEN (SELECT min(handle) FROM sharing.groups WHERE handle >= start)
                                   ELSE (SELECT min(handle) FROM sharing.users WHERE handle >= start) END, start));
        EXIT WHEN cardinality(v_starts) = 0;
    END LOOP;
    RETURN ARRAY(SELECT handle FROM sharing.groups WHERE p_is_group AND handle = ANY (v_starts) AND tenant = p_tenant
                 UNION ALL
                 SELECT handle FROM sharing.users WHERE NOT p_is_group AND handle = ANY (v_starts) AND tenant = p_tenant);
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
    -- A followed share returns by its own row.
    WHERE sharing.is_live(expires_at, p_at) AND NOT sharing.is_managed(id);
    PERFORM sharing.end_shares(p_ids, 'row_rejected', p_at, NULL);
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
    can_share boolean DEFAULT false NOT NULL,
    granted_by uuid,
    is_delegated boolean DEFAULT false NOT NULL,
    CONSTRAINT shares_are_well_formed CHECK ((((user_id IS NULL) <> (group_id IS NULL)) AND (user_id IS DISTINCT FROM owner_id) AND (permission = ANY (ARRAY[10, 20, 30]))))
);


CREATE FUNCTION sharing.host_share_metadata(s sharing.shares, p_origin text) RETURNS SETOF jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT sharing.share_metadata(s) || sharing.tenant_metadata(tenant)
        || jsonb_build_object(p_origin, true, 'created_at', sharing.canonical_time(s.created_at))
    FROM (
        SELECT CASE WHEN s.owner_id = sharing.nobody() THEN (SELECT tenant FROM sharing.placed(s.resource_id, s.on_folder))
                    ELSE (SELECT tenant FROM sharing.users WHERE id = s.owner_id AND tenant <> '') END OFFSET 0
    ) resource (tenant)
$$;


CREATE FUNCTION sharing.identity_fields(p_kind text, p_source bigint, p_row text, p_id text) RETURNS jsonb
    LANGUAGE plpgsql STABLE STRICT
    AS $$
DECLARE
    v_id uuid := sharing.uuid_of(p_kind, p_id);
BEGIN
    RETURN CASE WHEN v_id IS NULL THEN jsonb_build_object('id', sharing.key_of_row(p_source, p_row), 'fault', 'invalid_id')
                WHEN NOT sharing.is_derived(v_id) THEN jsonb_build_object('id', v_id)
                WHEN p_kind = 'user' THEN jsonb_build_object('id', v_id, 'given_as', p_id, 'subject', p_id)
                ELSE jsonb_build_object('id', v_id, 'given_as', p_id) END;
END $$;


CREATE FUNCTION sharing.import_rows(p_kind text, p_rows jsonb, p_at timestamp with time zone) RETURNS SETOF text
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_known uuid[];
    v_rest jsonb;
BEGIN
    IF p_kind = 'document' THEN
        v_known := ARRAY(SELECT id FROM sharing.resources WHERE NOT is_folder AND id = ANY (ARRAY(
            SELECT (f ->> 'id')::uuid FROM jsonb_array_elements(p_rows) f)));
        v_rest := sharing.put_new_documents(p_rows, p_at);
    END IF;
    RETURN QUERY
    SELECT CASE WHEN p_kind <> 'document' OR f ->> 'id' IN (SELECT jsonb_array_elements(v_rest) ->> 'id')
                THEN sharing.put_row(p_kind, f, p_at)
                WHEN (f ->> 'id')::uuid IN (SELECT unnest(v_known)) THEN 'unchanged'
                ELSE 'created' END
    FROM jsonb_array_elements(p_rows) f;
END $$;


CREATE FUNCTION sharing.in_chunks(p_keys text[], p_size integer) RETURNS SETOF text[]
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT array_agg(key) FROM (
        SELECT key, (row_number() OVER () - 1) / p_size AS chunk
        FROM (SELECT DISTINCT key COLLATE "C" FROM unnest(p_keys) key WHERE octet_length(key) <= 2000 ORDER BY 1) keys
    ) numbered GROUP BY chunk ORDER BY chunk
$$;


CREATE FUNCTION sharing.is_derived(p_id uuid) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT substr(p_id::text, 10, 11) = '5ba4-81d5-9'
$$;


CREATE FUNCTION sharing.is_handle(p_text text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT coalesce(sharing.is_label(p_text)
        AND p_text = btrim(p_text, E' \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000'),
        false)
$$;


CREATE FUNCTION sharing.is_label(p_text text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT char_length(p_text) BETWEEN 1 AND 255 AND p_text COLLATE "C" !~ E'[\\u0001-\\u001f\\u007f-\\u009f]'
$$;


CREATE FUNCTION sharing.is_live(p_expires_at timestamp with time zone, p_now timestamp with time zone) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT p_expires_at IS NULL OR p_expires_at > p_now
$$;


CREATE FUNCTION sharing.is_managed(p_share uuid) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN EXISTS (SELECT FROM sharing.followed_pairs WHERE share_id = p_share AND sharing.follows_shares());
END $$;


CREATE FUNCTION sharing.is_passing(p_state text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT left(p_state, 2) IN ('40', '53', '57', '58') OR p_state = '55P03'
$$;


CREATE FUNCTION sharing.is_tenant(p_text text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT coalesce(p_text = '' OR sharing.is_label(p_text), true)
$$;


CREATE FUNCTION sharing.is_time(p_time timestamp with time zone) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT p_time IS NULL OR p_time BETWEEN '0001-01-01 00:00Z' AND '9999-12-31 23:59:59.999999Z'
$$;


CREATE FUNCTION sharing.key_of_row(p_source bigint, p_row text) RETURNS uuid
    LANGUAGE sql STABLE
    AS $$
    SELECT sharing.derived_uuid('row', p_source::text || '/' || p_row)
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


CREATE FUNCTION sharing.keys_without_row(p_kind text) RETURNS SETOF text
    LANGUAGE sql
    SET enable_seqscan TO 'on'
    AS $$
    SELECT concat_ws('/', first, second) COLLATE "C" FROM sharing.known_keys(p_kind) WHERE p_kind <> 'share'
    UNION SELECT key::text FROM sharing.followed_rows WHERE p_kind = 'share'
    UNION SELECT key COLLATE "C" FROM sharing.rejected_rows WHERE kind = 'share' AND p_kind = 'share' AND fields ? 'followed'
    EXCEPT
    SELECT key FROM sharing.attached_rows WHERE source = ANY (ARRAY(SELECT id FROM sharing.attached_sources WHERE kind = p_kind))
$$;


CREATE FUNCTION sharing.kind_name(p_is_folder boolean) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN p_is_folder THEN 'folder' ELSE 'document' END
$$;


CREATE FUNCTION sharing.known_keys(p_kind text) RETURNS TABLE(first uuid, second uuid)
    LANGUAGE sql
    AS $$
    SELECT sharing.refuse_old_snapshot('a truncated table may have gained rows')
    WHERE pg_trigger_depth() > 0 AND NOT sharing.sees_every_commit();

    SELECT id, NULL::uuid FROM sharing.users WHERE p_kind = 'user' AND id <> sharing.nobody()
    UNION SELECT id, NULL FROM sharing.groups WHERE p_kind = 'group'
    UNION SELECT group_id, user_id FROM sharing.members WHERE p_kind = 'member'
    UNION SELECT id, NULL FROM sharing.resources
          WHERE p_kind IN ('document', 'folder') AND is_folder = (p_kind = 'folder')
    UNION SELECT split_part(key, '/', 1)::uuid, nullif(split_part(key, '/', 2), '')::uuid
          FROM sharing.rejected_rows WHERE kind = p_kind
$$;


CREATE FUNCTION sharing.level_at(p_user uuid, p_resource uuid, p_is_folder boolean, p_now timestamp with time zone) RETURNS SETOF integer
    LANGUAGE sql STABLE
    AS $$
    SELECT CASE WHEN r.owner_id = u.id THEN 40
                WHEN r.in_trash OR r.across_tenants THEN NULL
                WHEN r.owns_folder_above THEN 30
                ELSE (SELECT max(permission) FROM sharing.candidate_shares_above(u.id, p_resource, p_is_folder, r.folder_path)
                      WHERE reaches AND sharing.is_live(expires_at, p_now)) END
    FROM sharing.users u
    CROSS JOIN LATERAL (SELECT * FROM sharing.situation(u.id, u.tenant, p_resource, p_is_folder) OFFSET 0) r
    WHERE u.id = p_user AND u.active AND u.role = 'user'
$$;


CREATE FUNCTION sharing.link(p_id uuid) RETURNS TABLE(link_id uuid, link_resource_id uuid, link_on_folder boolean, created_by uuid, link_created_at timestamp with time zone, link_permission smallint, link_expires_at timestamp with time zone, max_uses bigint, uses bigint, label text, password_hash text, password_version bigint, wrong_passwords jsonb)
    LANGUAGE sql STABLE
    AS $$
    SELECT id, resource_id, on_folder, created_by, created_at, permission, expires_at, max_uses, uses, label,
           password_hash, password_version, wrong_passwords
    FROM sharing.links WHERE id = p_id
$$;


CREATE FUNCTION sharing.link_ids_by(p_maker uuid) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.links WHERE created_by = p_maker);
END $$;


CREATE FUNCTION sharing.link_ids_on(p_ids uuid[], p_is_folder boolean) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.links WHERE resource_id = ANY (p_ids) AND on_folder = p_is_folder);
END $$;


CREATE FUNCTION sharing.lock_batch(p_resources uuid[], p_are_folders boolean[], p_to_groups boolean[], p_handles text[], p_spellings text[], p_revokes uuid[], p_owner uuid) RETURNS TABLE(grant_number bigint, recipient_id uuid, share_id uuid)
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_folders uuid[];
    v_documents uuid[];
    v_shares uuid[];
    v_recipients uuid[];
    v_users uuid[];
    v_groups uuid[];
BEGIN
    SELECT array_agg(recipient ORDER BY nth),
           array_agg(recipient) FILTER (WHERE NOT to_group), array_agg(recipient) FILTER (WHERE to_group)
    INTO v_recipients, v_users, v_groups
    FROM unnest(p_resources, p_are_folders, p_to_groups, p_handles, p_spellings)
        WITH ORDINALITY g (id, is_folder, to_group, handle, spellings, nth)
    LEFT JOIN LATERAL (
        SELECT sharing.recipient_with_handle(to_group, handle, spellings, tenant) AS recipient
        FROM sharing.placed(g.id, g.is_folder) WHERE coalesce(owner_id = p_owner, true) OFFSET 0
    ) owned ON true;
    v_users := ARRAY(SELECT id FROM sharing.users WHERE id = ANY (v_users) ORDER BY id FOR KEY SHARE);
    v_groups := ARRAY(SELECT id FROM sharing.groups WHERE id = ANY (v_groups) ORDER BY id FOR KEY SHARE);

    SELECT array_agg(id) FILTER (WHERE is_folder), array_agg(id) FILTER (WHERE NOT is_folder)
    INTO v_folders, v_documents
    FROM (
        SELECT * FROM unnest(p_resources, p_are_folders) given (id, is_folder)
        UNION
        SELECT resource_id, on_folder FROM sharing.shares WHERE id = ANY (p_revokes)
        ORDER BY is_folder DESC, id
    ) wanted CROSS JOIN LATERAL (
        SELECT FROM sharing.resources
        WHERE (id, is_folder) = (wanted.id, wanted.is_folder) AND coalesce(owner_id = p_owner, true)
        FOR NO KEY UPDATE
    ) locked;

    v_shares := ARRAY(
        SELECT id FROM sharing.shares WHERE id = ANY (p_revokes) AND coalesce(owner_id = p_owner, true)
        UNION ALL
        SELECT existing.id
        FROM unnest(p_resources, p_are_folders, p_to_groups, v_recipients) g (id, is_folder, to_group, recipient)
        CROSS JOIN LATERAL (
            SELECT id FROM sharing.shares
            WHERE NOT to_group AND (resource_id, on_folder, user_id) = (g.id, g.is_folder, recipient)
            UNION ALL
            SELECT id FROM sharing.shares
            WHERE to_group AND (resource_id, on_folder, group_id) = (g.id, g.is_folder, recipient)
            OFFSET 0
        ) existing);
    PERFORM sharing.lock_shares(v_shares);

    RETURN QUERY
    SELECT nth, CASE WHEN recipient = ANY (CASE WHEN to_group THEN v_groups ELSE v_users END) THEN recipient END, NULL::uuid
    FROM unnest(p_resources, p_are_folders, p_to_groups, v_recipients) WITH ORDINALITY g (id, is_folder, to_group, recipient, nth)
    WHERE id = ANY (CASE WHEN is_folder THEN v_folders ELSE v_documents END)
    UNION ALL
    SELECT NULL, NULL, unnest(v_shares);
END $$;


CREATE FUNCTION sharing.lock_children(p_folders uuid[], p_is_folder boolean) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.resources WHERE parent_id = ANY (p_folders) AND is_folder = p_is_folder
                 ORDER BY id FOR NO KEY UPDATE);
END $$;


CREATE FUNCTION sharing.lock_descendants(p_folder uuid) RETURNS uuid[]
    LANGUAGE sql
    AS $$
    SELECT array_remove(sharing.lock_subtree(ARRAY[p_folder], NULL, NULL), p_folder)
$$;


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
    trashed boolean DEFAULT false NOT NULL,
    collaborative boolean DEFAULT false NOT NULL,
    tenant text DEFAULT ''::text NOT NULL COLLATE pg_catalog."C",
    CONSTRAINT resources_fit_their_kind CHECK ((((path IS NOT NULL) = is_folder) AND ((size_bytes IS NULL) = is_folder) AND ((content_type IS NULL) = is_folder))),
    CONSTRAINT resources_size_bytes_check CHECK ((size_bytes >= 0))
);


CREATE FUNCTION sharing.lock_folder(p_id uuid) RETURNS sharing.resources
    LANGUAGE sql
    AS $$
    SELECT sharing.lock_subtree(ARRAY[p_id], NULL, NULL);
    SELECT * FROM sharing.resources WHERE id = p_id AND is_folder
$$;


CREATE FUNCTION sharing.lock_for_grant(p_resource uuid, p_is_folder boolean, p_to_group boolean, p_handle text, p_recipient uuid, p_now timestamp with time zone, p_owner uuid DEFAULT NULL::uuid, p_count boolean DEFAULT true, OUT o_owner uuid, OUT o_recipient uuid, OUT o_role text, OUT o_active boolean, OUT o_live_shares bigint, OUT o_share uuid, OUT o_permission smallint, OUT o_created_at timestamp with time zone, OUT o_expires_at timestamp with time zone) RETURNS record
    LANGUAGE sql
    AS $$
    SELECT o_owner, o_recipient, o_role, o_active, o_live_shares, o_share, o_permission, o_created_at, o_expires_at
    FROM sharing.lock_grant(p_resource, p_is_folder, p_to_group, p_handle, NULL, p_recipient, p_now, p_owner, p_count)
    WHERE sharing.require_format_1(o_in_trash OR NOT o_same_tenant)
$$;


CREATE FUNCTION sharing.lock_grant(p_resource uuid, p_is_folder boolean, p_to_group boolean, p_handle text, p_spellings text, p_recipient uuid, p_now timestamp with time zone, p_owner uuid, p_count boolean, OUT o_owner uuid, OUT o_owner_role text, OUT o_owner_active boolean, OUT o_in_trash boolean, OUT o_recipient uuid, OUT o_role text, OUT o_active boolean, OUT o_same_tenant boolean, OUT o_live_shares bigint, OUT o_share uuid, OUT o_permission smallint, OUT o_created_at timestamp with time zone, OUT o_expires_at timestamp with time zone, OUT o_can_share boolean, OUT o_granted_by uuid, OUT o_is_delegated boolean) RETURNS record
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_may_exist boolean := true;
    v_exact_handle text := CASE WHEN p_spellings IS NULL THEN p_handle END;
    v_recipients_tenant text;
    v_own_tenant text;
    v_parent uuid;
BEGIN
    SELECT CASE WHEN p_handle IS NULL THEN p_recipient
                ELSE sharing.recipient_with_handle(p_to_group, p_handle, p_spellings, tenant) END
    INTO p_recipient FROM sharing.placed(p_resource, p_is_folder) WHERE coalesce(owner_id = p_owner, true);
    IF NOT FOUND THEN RETURN; END IF;

    -- The handle is tested again, in case it changed during the wait.
    IF p_to_group THEN
        SELECT id, tenant INTO o_recipient, v_recipients_tenant FROM sharing.groups
        WHERE id = p_recipient AND coalesce(handle = v_exact_handle, true) FOR KEY SHARE;
    ELSE
        SELECT id, role, active, tenant INTO o_recipient, o_role, o_active, v_recipients_tenant FROM sharing.users
        WHERE id = p_recipient AND coalesce(handle = v_exact_handle, true) FOR KEY SHARE;
    END IF;

    SELECT owner_id, parent_id, trashed, tenant INTO o_owner, v_parent, o_in_trash, v_own_tenant FROM sharing.resources
    WHERE (id, is_folder) = (p_resource, p_is_folder) AND coalesce(owner_id = p_owner, true)
    FOR NO KEY UPDATE;
    IF NOT FOUND THEN RETURN; END IF;
    -- The folders are not locked. If one is trashed meanwhile, the new share waits with the others.
    IF v_parent IS NOT NULL AND NOT o_in_trash THEN
        SELECT in_trash INTO o_in_trash FROM sharing.marks_above(v_parent);
    END IF;

    IF p_count THEN
        SELECT count(*) FILTER (WHERE sharing.is_live(expires_at, p_now)),
               bool_or(p_to_group OR user_id = o_recipient)
        INTO o_live_shares, v_may_exist
        FROM sharing.shares WHERE (resource_id, on_folder) = (p_resource, p_is_folder);
    END IF;

    IF v_may_exist AND p_to_group THEN
        SELECT id, permission, created_at, expires_at, can_share, granted_by, is_delegated
        INTO o_share, o_permission, o_created_at, o_expires_at, o_can_share, o_granted_by, o_is_delegated
        FROM sharing.shares WHERE (resource_id, on_folder, group_id) = (p_resource, p_is_folder, o_recipient)
        FOR UPDATE;
    ELSIF v_may_exist THEN
        SELECT id, permission, created_at, expires_at, can_share, granted_by, is_delegated
        INTO o_share, o_permission, o_created_at, o_expires_at, o_can_share, o_granted_by, o_is_delegated
        FROM sharing.shares WHERE (resource_id, on_folder, user_id) = (p_resource, p_is_folder, o_recipient)
        FOR UPDATE;
    END IF;

    SELECT role, active, v_own_tenant || tenant = v_recipients_tenant INTO o_owner_role, o_owner_active, o_same_tenant
    FROM sharing.users WHERE id = o_owner;
END $$;


CREATE FUNCTION sharing.lock_owned(p_owner uuid, p_is_folder boolean) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.resources WHERE (owner_id, is_folder) = (p_owner, p_is_folder)
                 ORDER BY id FOR NO KEY UPDATE);
END $$;


CREATE FUNCTION sharing.lock_owner(p_owner uuid) RETURNS text
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_tenant text;
BEGIN
    SELECT tenant INTO v_tenant FROM sharing.users WHERE id = p_owner FOR KEY SHARE;
    IF FOUND OR p_owner IS DISTINCT FROM sharing.nobody() THEN RETURN v_tenant; END IF;
    INSERT INTO sharing.users (id, subject, role, active) VALUES (p_owner, '', 'user', false) ON CONFLICT DO NOTHING;
    RETURN '';
END $$;


CREATE FUNCTION sharing.lock_plain_grants(p_owners uuid[], p_resources uuid[], p_are_folders boolean[], p_to_groups boolean[], p_handles text[], p_recipients uuid[], p_nows timestamp with time zone[]) RETURNS TABLE(question bigint, owner_id uuid, owner_role text, owner_active boolean, recipient_id uuid, role text, active boolean, live_shares bigint)
    LANGUAGE plpgsql
    AS $$
#variable_conflict use_column
DECLARE
    c_few constant integer := 128;
    v_owners uuid[];
    v_parents uuid[];
    v_tenants text[];
BEGIN
    SELECT array_agg(r.owner_id ORDER BY nth), array_agg(r.parent_id ORDER BY nth), array_agg(r.tenant ORDER BY nth)
    INTO v_owners, v_parents, v_tenants
    FROM unnest(p_owners, p_resources, p_are_folders) WITH ORDINALITY g (owner, id, is_folder, nth)
    LEFT JOIN LATERAL (
        SELECT owner_id, parent_id, tenant FROM sharing.resources
        WHERE (id, is_folder) = (g.id, g.is_folder) AND coalesce(owner_id = g.owner, true) AND NOT trashed
        FOR NO KEY UPDATE SKIP LOCKED
    ) r ON true;

    -- A new snapshot, which shows all that came before the locks.
    RETURN QUERY
    SELECT nth, g.owner, owner.role, owner.active, recipient.id, recipient.role, recipient.active, counted.live
    FROM unnest(v_owners, v_parents, v_tenants, p_resources, p_are_folders, p_to_groups, p_handles, p_recipients, p_nows)
        WITH ORDINALITY g (owner, parent, tenant, id, is_folder, to_group, handle, recipient, now, nth)
    CROSS JOIN LATERAL (
        SELECT role, active, g.tenant || tenant AS tenant FROM sharing.users
        WHERE id = g.owner AND (g.parent IS NULL OR NOT (SELECT in_trash FROM sharing.marks_above(g.parent))) OFFSET 0
    ) owner
    CROSS JOIN LATERAL (
        SELECT CASE WHEN g.handle IS NULL THEN g.recipient
                    WHEN g.to_group THEN (SELECT id FROM sharing.group_with_handle(g.handle, owner.tenant))
                    ELSE (SELECT id FROM sharing.user_with_handle(g.handle, owner.tenant)) END AS id OFFSET 0
    ) named
    CROSS JOIN LATERAL (
        SELECT * FROM (
            SELECT id, role, active FROM sharing.users
            WHERE NOT g.to_group AND id = named.id AND coalesce(handle = g.handle, g.handle IS NULL)
              AND (tenant = owner.tenant) IS TRUE
            FOR KEY SHARE SKIP LOCKED
        ) person
        UNION ALL
        SELECT id, NULL, NULL FROM (
            SELECT id FROM sharing.groups
            WHERE g.to_group AND id = named.id AND coalesce(handle = g.handle, true) AND (tenant = owner.tenant) IS TRUE
            FOR KEY SHARE SKIP LOCKED
        ) team
        OFFSET 0
    ) recipient
    CROSS JOIN LATERAL (
        SELECT count(*) FILTER (WHERE sharing.is_live(expires_at, g.now)) AS live
        FROM (SELECT user_id, expires_at FROM sharing.shares WHERE (resource_id, on_folder) = (g.id, g.is_folder) LIMIT c_few) s
        HAVING count(*) < c_few AND bool_or(NOT g.to_group AND user_id = recipient.id) IS NOT TRUE
    ) counted
    WHERE NOT g.to_group OR NOT EXISTS (
        SELECT FROM sharing.shares WHERE (resource_id, on_folder, group_id) = (g.id, g.is_folder, recipient.id) OFFSET 0);
END $$;


CREATE FUNCTION sharing.lock_plain_shares(p_owners uuid[], p_ids uuid[]) RETURNS TABLE(question bigint, share sharing.shares, owner_role text, owner_active boolean, is_managed boolean)
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_questions bigint[];
    v_shares sharing.shares[];
BEGIN
    SELECT array_agg(nth ORDER BY nth), array_agg(locked.s ORDER BY nth) INTO v_questions, v_shares
    FROM unnest(p_owners, p_ids) WITH ORDINALITY asked (owner, id, nth) CROSS JOIN LATERAL (
        SELECT s FROM sharing.shares s WHERE s.id = asked.id AND (s.owner_id = asked.owner) IS TRUE FOR UPDATE SKIP LOCKED
    ) locked;

    RETURN QUERY
    SELECT locked.question, locked.s, owner.role, owner.active, (SELECT sharing.follows_shares()) AND sharing.is_managed((locked.s).id)
    FROM (SELECT unnest(v_questions) AS question, unnest(v_shares) AS s) locked
    CROSS JOIN LATERAL (SELECT role, active FROM sharing.users WHERE id = (locked.s).owner_id OFFSET 0) owner;
END $$;


CREATE FUNCTION sharing.lock_share(p_id uuid, p_owner uuid) RETURNS TABLE(share sharing.shares, owner_role text, owner_active boolean, is_managed boolean)
    LANGUAGE plpgsql
    AS $$
BEGIN
    SELECT * INTO share FROM sharing.shares WHERE id = p_id AND coalesce(owner_id = p_owner, true) FOR UPDATE;
    IF NOT FOUND THEN RETURN; END IF;
    SELECT role, active, sharing.is_managed(p_id) INTO owner_role, owner_active, is_managed
    FROM sharing.users WHERE id = share.owner_id;
    RETURN NEXT;
END $$;


CREATE FUNCTION sharing.lock_shares(p_ids uuid[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM FROM sharing.shares WHERE id = ANY (p_ids) ORDER BY id FOR UPDATE;
END $$;


CREATE FUNCTION sharing.lock_subtree(p_folders uuid[], p_new_parent uuid, p_new_owner uuid) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_folders uuid[];
    v_owners uuid[];
BEGIN
    LOOP
        BEGIN
            v_folders := sharing.subtree(p_folders);
            v_owners := sharing.owners_of_folders(v_folders);
            PERFORM FROM sharing.users WHERE id = ANY (v_owners || p_new_owner) ORDER BY id FOR KEY SHARE;
            PERFORM FROM sharing.resources WHERE id = ANY (v_folders || p_new_parent) AND is_folder
            ORDER BY id FOR NO KEY UPDATE;
            EXIT WHEN sharing.subtree(p_folders) = v_folders AND sharing.owners_of_folders(v_folders) = v_owners;
            -- It changed during the wait. Leaving the block lets go of the locks, which keeps the order.
            RAISE SQLSTATE 'SH001';
        EXCEPTION WHEN SQLSTATE 'SH001' THEN
            NULL;
        END;
    END LOOP;
    PERFORM sharing.require_content_in_sight(v_folders);
    RETURN v_folders;
END $$;


CREATE FUNCTION sharing.mapped_keys(p_source bigint, p_dependency integer, p_changed text[]) RETURNS SETOF text
    LANGUAGE plpgsql
    AS $$
#variable_conflict use_column
BEGIN
CASE p_source || '/' || p_dependency
WHEN '1471637772346634248/0' THEN RETURN QUERY SELECT h.id::text AS key_of_row FROM public.people h ORDER BY h.id;
WHEN '6042419165885004142/0' THEN RETURN QUERY SELECT h.id::text AS key_of_row FROM public.crews h ORDER BY h.id;
WHEN '2367809940746083617/0' THEN RETURN QUERY SELECT jsonb_build_array(h.crew_id::text, h.person_id::text)::text AS key_of_row FROM public.crew_people h ORDER BY h.crew_id;
WHEN '1884323304684487231/0' THEN RETURN QUERY SELECT h.id::text AS key_of_row FROM public.nodes h ORDER BY h.id;
WHEN '1884323304684487231/1' THEN RETURN QUERY SELECT (t.id)::text AS key
   FROM public.nodes t,
    (SELECT (k.key::jsonb ->> 0)::pg_catalog.int4 AS node_id FROM (SELECT DISTINCT unnest(p_changed)) k (key)) d
  WHERE (d.node_id = t.id);
WHEN '4758620023765021757/0' THEN RETURN QUERY SELECT h.id::text AS key_of_row FROM public.nodes h ORDER BY h.id;
WHEN '4758620023765021757/1' THEN RETURN QUERY SELECT (t.id)::text AS key
   FROM public.nodes t,
    (SELECT (k.key::jsonb ->> 0)::pg_catalog.int4 AS node_id FROM (SELECT DISTINCT unnest(p_changed)) k (key)) d
  WHERE (d.node_id = t.id);
WHEN '7550440992354427102/0' THEN RETURN QUERY SELECT h.id::text AS key_of_row FROM public.readers h ORDER BY h.node_id;
WHEN '6434715442973851964/0' THEN RETURN QUERY SELECT h.id::text AS key_of_row FROM public.old_shares h ORDER BY h.node_id;
END CASE;
END
$$;


CREATE FUNCTION sharing.mapped_lock(p_source bigint, p_keys text[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
#variable_conflict use_column
BEGIN
CASE p_source
WHEN 1471637772346634248 THEN PERFORM FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (SELECT FROM public.people h WHERE h.id = k.key::pg_catalog.int8 FOR SHARE) locked;
WHEN 6042419165885004142 THEN PERFORM FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (SELECT FROM public.crews h WHERE h.id = k.key::pg_catalog.text AND h.id::text COLLATE "C" = k.key FOR SHARE) locked;
WHEN 2367809940746083617 THEN PERFORM FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (SELECT FROM public.crew_people h WHERE h.crew_id = (k.key::jsonb ->> 0)::pg_catalog.text AND h.crew_id::text COLLATE "C" = (k.key::jsonb ->> 0) AND h.person_id = (k.key::jsonb ->> 1)::pg_catalog.int8 FOR SHARE) locked;
WHEN 1884323304684487231 THEN PERFORM FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (SELECT FROM public.nodes h WHERE h.id = k.key::pg_catalog.int8 FOR SHARE) locked;
WHEN 4758620023765021757 THEN PERFORM FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (SELECT FROM public.nodes h WHERE h.id = k.key::pg_catalog.int8 FOR SHARE) locked;
WHEN 7550440992354427102 THEN PERFORM FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (SELECT FROM public.readers h WHERE h.id = k.key::pg_catalog.int8 FOR SHARE) locked;
WHEN 6434715442973851964 THEN PERFORM FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (SELECT FROM public.old_shares h WHERE h.id = k.key::pg_catalog.int8 FOR SHARE) locked;
END CASE;
END
$$;


CREATE FUNCTION sharing.mapped_rows(p_source bigint, p_keys text[]) RETURNS jsonb
    LANGUAGE plpgsql
    AS $$
#variable_conflict use_column
BEGIN
CASE p_source
WHEN 1471637772346634248 THEN RETURN (
    SELECT jsonb_agg(given.fields) FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (
        SELECT sharing.identity_fields('user', 1471637772346634248, k.key COLLATE "default", p.id::text COLLATE "default") || jsonb_build_object('row', k.key, 'role', p.role, 'active', p.active, 'tenant', p.tenant, 'auditor', p.auditor) || jsonb_strip_nulls(jsonb_build_object('handle', p.handle, 'subject', p.subject)) AS fields
        FROM (SELECT (t.id)::text AS id,
    NULLIF(t.login, ''::text) AS handle,
    COALESCE(t.role, 'user'::text) AS role,
    COALESCE((NOT t.suspended), false) AS active,
    NULLIF(NULL::text, ''::text) AS subject,
    COALESCE(t.team, ''::text) AS tenant,
    COALESCE(t.audits, false) AS auditor
   FROM (SELECT h.id, h.login, h.team, h.suspended, h.role, h.audits FROM public.people h WHERE h.id = k.key::pg_catalog.int8 OFFSET 0) t
  WHERE true OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL);
WHEN 6042419165885004142 THEN RETURN (
    SELECT jsonb_agg(given.fields) FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (
        SELECT sharing.identity_fields('group', 6042419165885004142, k.key COLLATE "default", p.id::text COLLATE "default") || jsonb_build_object('row', k.key, 'handle', p.handle, 'tenant', p.tenant) AS fields
        FROM (SELECT t.id,
    t.name AS handle,
    COALESCE(t.team, ''::text) AS tenant
   FROM (SELECT h.id, h.name, h.team FROM public.crews h WHERE h.id = k.key::pg_catalog.text AND h.id::text COLLATE "C" = k.key OFFSET 0) t
  WHERE true OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL);
WHEN 2367809940746083617 THEN RETURN (
    SELECT jsonb_agg(given.fields) FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (
        SELECT jsonb_build_object('row', k.key, 'group_id', sharing.reference('group', p.group_id COLLATE "default"), 'user_id', sharing.reference('user', p.user_id COLLATE "default")) AS fields
        FROM (SELECT t.crew_id AS group_id,
    (t.person_id)::text AS user_id
   FROM (SELECT h.crew_id, h.person_id FROM public.crew_people h WHERE h.crew_id = (k.key::jsonb ->> 0)::pg_catalog.text AND h.crew_id::text COLLATE "C" = (k.key::jsonb ->> 0) AND h.person_id = (k.key::jsonb ->> 1)::pg_catalog.int8 OFFSET 0) t
  WHERE true OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL);
WHEN 1884323304684487231 THEN RETURN (
    SELECT jsonb_agg(given.fields) FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (
        SELECT sharing.identity_fields('folder', 1884323304684487231, k.key COLLATE "default", p.id::text COLLATE "default") || jsonb_build_object('row', k.key, 'owner_id', coalesce(sharing.reference('user', p.owner_id COLLATE "default"), sharing.nobody()), 'name', p.name, 'parent_id', sharing.reference('folder', p.parent_id COLLATE "default"), 'trashed', p.trashed, 'collaborative', p.collaborative, 'tenant', p.tenant) AS fields
        FROM (SELECT (t.id)::text AS id,
    (( SELECT o.person_id
           FROM public.owners o
          WHERE (o.node_id = t.id)))::text AS owner_id,
    COALESCE(NULLIF(t.title, ''::text), 'Untitled'::text) AS name,
    (t.parent_id)::text AS parent_id,
    COALESCE(t.binned, false) AS trashed,
    COALESCE(NULL::boolean, true) AS collaborative,
    COALESCE(t.team, ''::text) AS tenant
   FROM (SELECT h.id, h.kind, h.title, h.parent_id, h.binned, h.team FROM public.nodes h WHERE h.id = k.key::pg_catalog.int8 OFFSET 0) t
  WHERE (t.kind = 'folder'::text) OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL);
WHEN 4758620023765021757 THEN RETURN (
    SELECT jsonb_agg(given.fields) FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (
        SELECT sharing.identity_fields('document', 4758620023765021757, k.key COLLATE "default", p.id::text COLLATE "default") || jsonb_build_object('row', k.key, 'owner_id', coalesce(sharing.reference('user', p.owner_id COLLATE "default"), sharing.nobody()), 'filename', p.filename, 'content_type', p.content_type, 'size_bytes', p.size_bytes, 'created_at', p.created_at, 'folder_id', sharing.reference('folder', p.folder_id COLLATE "default"), 'trashed', p.trashed, 'tenant', p.tenant) AS fields
        FROM (SELECT (t.id)::text AS id,
    (( SELECT o.person_id
           FROM public.owners o
          WHERE (o.node_id = t.id)))::text AS owner_id,
    COALESCE(NULLIF(t.title, ''::text), 'Untitled'::text) AS filename,
    COALESCE(NULLIF(NULL::text, ''::text), 'application/octet-stream'::text) AS content_type,
    COALESCE((t.size)::bigint, (0)::bigint) AS size_bytes,
    NULL::timestamp with time zone AS created_at,
    (t.parent_id)::text AS folder_id,
    COALESCE(t.binned, false) AS trashed,
    COALESCE(t.team, ''::text) AS tenant
   FROM (SELECT h.id, h.kind, h.title, h.size, h.parent_id, h.binned, h.team FROM public.nodes h WHERE h.id = k.key::pg_catalog.int8 OFFSET 0) t
  WHERE (t.kind = 'file'::text) OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL);
WHEN 7550440992354427102 THEN RETURN (
    SELECT jsonb_agg(given.fields) FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (
        SELECT jsonb_build_object('id', sharing.key_of_row(7550440992354427102, k.key), 'known_as', sharing.spelt_uuid(p.id::text COLLATE "default")) || jsonb_build_object('row', k.key, 'document_id', sharing.reference('document', p.document_id COLLATE "default"), 'folder_id', CASE WHEN sharing.is_derived(p.folder_id) THEN sharing.unknown_id() ELSE p.folder_id END, 'owner_id', CASE WHEN sharing.is_derived(p.owner_id) THEN sharing.unknown_id() ELSE p.owner_id END, 'recipient_id', sharing.reference(coalesce(p.recipient_type, '') COLLATE "default", p.recipient_id COLLATE "default"), 'recipient_type', p.recipient_type, 'permission', p.permission, 'created_at', p.created_at, 'expires_at', p.expires_at) AS fields
        FROM (SELECT (t.id)::text AS id,
    (t.node_id)::text AS document_id,
    NULL::uuid AS folder_id,
    NULL::uuid AS owner_id,
    (t.person_id)::text AS recipient_id,
    'user'::text AS recipient_type,
    t.level AS permission,
    NULL::timestamp with time zone AS created_at,
    NULLIF(NULL::timestamp with time zone, 'infinity'::timestamp with time zone) AS expires_at
   FROM (SELECT h.id, h.node_id, h.person_id, h.level FROM public.readers h WHERE h.id = k.key::pg_catalog.int8 OFFSET 0) t
  WHERE true OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL);
WHEN 6434715442973851964 THEN RETURN (
    SELECT jsonb_agg(given.fields) FROM unnest(p_keys) k (key) CROSS JOIN LATERAL (
        SELECT jsonb_build_object('id', coalesce(sharing.spelt_uuid(p.id::text COLLATE "default"), sharing.key_of_row(6434715442973851964, k.key))) || jsonb_build_object('row', k.key, 'document_id', sharing.reference('document', p.document_id COLLATE "default"), 'folder_id', CASE WHEN sharing.is_derived(p.folder_id) THEN sharing.unknown_id() ELSE p.folder_id END, 'owner_id', CASE WHEN sharing.is_derived(p.owner_id) THEN sharing.unknown_id() ELSE p.owner_id END, 'recipient_id', sharing.reference(coalesce(p.recipient_type, '') COLLATE "default", p.recipient_id COLLATE "default"), 'recipient_type', p.recipient_type, 'permission', p.permission, 'created_at', p.created_at, 'expires_at', p.expires_at) AS fields
        FROM (SELECT (t.id)::text AS id,
    (t.node_id)::text AS document_id,
    NULL::uuid AS folder_id,
    NULL::uuid AS owner_id,
    (t.person_id)::text AS recipient_id,
    'user'::text AS recipient_type,
    'view'::text AS permission,
    NULL::timestamp with time zone AS created_at,
    NULLIF(NULL::timestamp with time zone, 'infinity'::timestamp with time zone) AS expires_at
   FROM (SELECT h.id, h.node_id, h.person_id FROM public.old_shares h WHERE h.id = k.key::pg_catalog.int8 OFFSET 0) t
  WHERE true OFFSET 0) p LIMIT 1
    ) given WHERE sharing.row_key(given.fields) IS NOT NULL);
END CASE;
END
$$;


CREATE FUNCTION sharing.marks_above(p_folder uuid) RETURNS TABLE(in_trash boolean, team_owners uuid[])
    LANGUAGE sql STABLE
    AS $$
    SELECT marks.* FROM (
        SELECT CASE WHEN p_folder IS NOT NULL THEN (SELECT path FROM sharing.resources WHERE id = p_folder AND is_folder) END OFFSET 0
    ) folder (path) CROSS JOIN LATERAL sharing.marks_on(folder.path) marks
$$;


CREATE FUNCTION sharing.marks_on(p_folders uuid[]) RETURNS TABLE(in_trash boolean, team_owners uuid[])
    LANGUAGE sql STABLE
    AS $$
    SELECT coalesce(bool_or(trashed), false), coalesce(array_agg(owner_id) FILTER (WHERE collaborative), '{}')
    FROM sharing.resources WHERE is_folder AND (trashed OR collaborative) AND id = ANY (p_folders)
$$;


CREATE FUNCTION sharing.move_content_out(p_folders uuid[], p_subtree uuid[], p_goes_too uuid, p_at timestamp with time zone, p_ip text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    WITH doomed AS MATERIALIZED (
        SELECT id, in_trash FROM unnest(p_folders) id CROSS JOIN LATERAL sharing.marks_above(id)
    ), moved AS (
        UPDATE sharing.resources r SET parent_id = NULL, trashed = trashed OR doomed.in_trash
        FROM doomed WHERE r.parent_id = doomed.id AND r.owner_id IS DISTINCT FROM p_goes_too
        RETURNING r.id, r.is_folder, sharing.previous_metadata(r.owner_id, doomed.id, false)
            || sharing.resource_metadata(r, r.tenant || (SELECT tenant FROM sharing.users WHERE id = r.owner_id)) AS metadata
    )
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    SELECT sharing.kind_name(is_folder) || verb, p_at, id, p_ip, metadata
    FROM moved CROSS JOIN unnest('{.moved,.trashed}'::text[]) verb
    -- A statement does not see its own writes, so `placed` has the flag as it was.
    WHERE verb = '.moved' OR metadata ? 'trashed' AND NOT (SELECT trashed FROM sharing.placed(moved.id, moved.is_folder))
    ORDER BY is_folder, id, verb;

    UPDATE sharing.resources
    SET path = path[(SELECT max(depth) FROM unnest(path) WITH ORDINALITY above (id, depth) WHERE id = ANY (p_folders)) + 1:]
    WHERE id = ANY (ARRAY(SELECT unnest(p_subtree) EXCEPT SELECT unnest(p_folders))) AND is_folder AND path && p_folders;
END $$;


CREATE FUNCTION sharing.nobody() RETURNS uuid
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT '00000000-5ba4-81d5-9000-000000000000'::uuid
$$;


CREATE FUNCTION sharing.note_deleted_rows(p_source bigint, p_rows jsonb) RETURNS void
    LANGUAGE sql
    AS $$
    INSERT INTO sharing.attached_rows
    SELECT p_source, f ->> 'row', sharing.row_key(f) FROM jsonb_array_elements(p_rows) f WHERE octet_length(f ->> 'row') <= 2000
    ON CONFLICT DO NOTHING
$$;


CREATE FUNCTION sharing.note_rows(p_source bigint, p_keys text[], p_rows jsonb, p_seem_new boolean) RETURNS text[]
    LANGUAGE plpgsql
    AS $_$
DECLARE
    v_orphans text[];
    v_added bigint;
BEGIN
    IF p_rows @? '$[*].given_as' THEN
        INSERT INTO sharing.host_ids
        SELECT (f ->> 'id')::uuid, f ->> 'given_as' FROM jsonb_array_elements(p_rows) f
        WHERE f ? 'given_as' AND NOT EXISTS (SELECT FROM sharing.host_ids WHERE id = (f ->> 'id')::uuid OFFSET 0)
        ON CONFLICT DO NOTHING;
    END IF;
    -- A host's insert is spared the comparison: if every row is new, none gave anything before.
    IF p_seem_new THEN
        INSERT INTO sharing.attached_rows
        SELECT p_source, f ->> 'row', sharing.row_key(f) FROM jsonb_array_elements(p_rows) f ON CONFLICT DO NOTHING;
        GET DIAGNOSTICS v_added = ROW_COUNT;
        IF v_added = cardinality(p_keys) THEN RETURN NULL; END IF;
    END IF;
    WITH now AS MATERIALIZED (
        SELECT (f ->> 'row') COLLATE "C" AS row_key, sharing.row_key(f) COLLATE "C" AS key FROM jsonb_array_elements(p_rows) f
    ), before AS MATERIALIZED (
        SELECT row_key, key FROM sharing.attached_rows WHERE source = p_source AND row_key = ANY (p_keys)
    ), gone AS (
        DELETE FROM sharing.attached_rows
        WHERE source = p_source AND row_key = ANY (ARRAY(SELECT row_key FROM before EXCEPT SELECT row_key FROM now))
    ), noted AS (
        INSERT INTO sharing.attached_rows SELECT p_source, * FROM (TABLE now EXCEPT TABLE before) changed
        ON CONFLICT (source, row_key) DO UPDATE SET key = excluded.key
    )
    SELECT array_agg(key) INTO v_orphans FROM (TABLE before EXCEPT TABLE now) stale;
    RETURN v_orphans;
END $_$;


CREATE FUNCTION sharing.owners_of_folders(p_folders uuid[]) RETURNS uuid[]
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN ARRAY(SELECT DISTINCT owner_id FROM sharing.resources WHERE id = ANY (p_folders) AND is_folder ORDER BY 1);
END $$;


CREATE FUNCTION sharing.pair_is_in_step(p sharing.pair, p_at timestamp with time zone) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (SELECT ROW(best.permission, best.expires_at)::text FROM sharing.best_row(p, p_at) best, sharing.placed(p.resource_id, p.on_folder) r
            WHERE CASE WHEN p.to_group THEN EXISTS (SELECT FROM sharing.groups WHERE id = p.recipient_id)
                       ELSE r.owner_id <> p.recipient_id AND EXISTS (SELECT FROM sharing.users WHERE id = p.recipient_id) END)
        IS NOT DISTINCT FROM
           (SELECT ROW(permission, expires_at)::text FROM sharing.shares
            WHERE id = (SELECT share_id FROM sharing.followed_pairs WHERE pair = p) AND sharing.is_live(expires_at, p_at)
              AND (resource_id, coalesce(user_id, group_id)) IS NOT DISTINCT FROM (p.resource_id, p.recipient_id));
END $$;


CREATE FUNCTION sharing.pair_key(p_resource_type text, p_resource text, f jsonb) RETURNS uuid
    LANGUAGE sql STABLE
    AS $$
    SELECT sharing.derived_uuid('pair', concat_ws('/', p_resource_type, p_resource, f ->> 'recipient_type', f ->> 'recipient_id'))
$$;


CREATE FUNCTION sharing.permission_by_host_ids(p_user text, p_resource text, p_is_folder boolean) RETURNS text
    LANGUAGE plpgsql STABLE
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
DECLARE
    v_user uuid := sharing.uuid_of('user', p_user);
    v_resource uuid := sharing.uuid_of(sharing.kind_name(p_is_folder), p_resource);
    v_level integer;
BEGIN
    SELECT * INTO v_level FROM sharing.level_at(v_user, v_resource, p_is_folder, statement_timestamp());
    RETURN CASE v_level WHEN 40 THEN 'owner' ELSE sharing.permission_name(v_level::smallint) END;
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


CREATE FUNCTION sharing.placed(p_resource uuid, p_is_folder boolean) RETURNS TABLE(owner_id uuid, parent_id uuid, name text, trashed boolean, collaborative boolean, tenant text, folder_path uuid[])
    LANGUAGE sql STABLE
    AS $$
    SELECT owner_id, parent_id, name, trashed, collaborative,
           coalesce((SELECT tenant FROM sharing.users WHERE id = r.owner_id AND tenant <> ''), tenant),
           CASE WHEN parent_id IS NOT NULL THEN (SELECT path FROM sharing.resources WHERE id = r.parent_id AND is_folder) END
    FROM sharing.resources r WHERE (id, is_folder) = (p_resource, p_is_folder)
$$;


CREATE FUNCTION sharing.placement_fault(p_id uuid, p_is_folder boolean, p_owner uuid, p_parent sharing.resources) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN p_parent.id IS NULL THEN 'unknown_folder'
                WHEN p_parent.owner_id <> p_owner AND NOT p_parent.collaborative THEN 'foreign_folder'
                WHEN p_is_folder AND p_id = ANY (p_parent.path) THEN 'cycle'
                WHEN p_is_folder AND cardinality(p_parent.path) >= 64 THEN 'too_deep' END
$$;


CREATE TABLE sharing.attach_chunks (
    number bigint NOT NULL,
    kind text NOT NULL,
    source bigint,
    keys text[] NOT NULL
);
ALTER TABLE ONLY sharing.attach_chunks ALTER COLUMN keys SET STORAGE EXTERNAL;


CREATE FUNCTION sharing.plan_copy(p_kind text, p_is_followed boolean) RETURNS SETOF sharing.attach_chunks
    LANGUAGE plpgsql
    SET enable_seqscan TO 'on'
    AS $$
DECLARE
    v_source bigint;
BEGIN
    DELETE FROM sharing.attach_chunks;
    FOR v_source IN SELECT id FROM sharing.attached_sources WHERE (kind, is_followed) = (p_kind, p_is_followed) LOOP
        RETURN QUERY INSERT INTO sharing.attach_chunks (kind, source, keys)
        SELECT p_kind, v_source, array_agg(key) FROM (
            SELECT key, row_number() OVER () / 1000 AS chunk FROM (
                SELECT sharing.mapped_keys(v_source, 0, NULL)
                UNION ALL
                (SELECT row_key FROM sharing.attached_rows WHERE source = v_source
                 EXCEPT SELECT sharing.mapped_keys(v_source, 0, NULL) COLLATE "C" WHERE EXISTS (
                     SELECT FROM sharing.attached_rows WHERE source = v_source))
            ) keys (key) WHERE key IS NOT NULL
        ) numbered GROUP BY chunk ORDER BY chunk RETURNING *;
    END LOOP;
END $$;


CREATE FUNCTION sharing.plan_removal(p_kind text, p_table text) RETURNS SETOF sharing.attach_chunks
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM sharing.attach_chunks;
    PERFORM FROM sharing.attached_tables
    WHERE kind = p_kind AND (p_table IS NULL OR source = p_table OR source_oid = p_table::regclass);
    IF NOT FOUND AND p_kind <> 'share' THEN RETURN; END IF;
    RETURN QUERY INSERT INTO sharing.attach_chunks (kind, keys)
    SELECT p_kind, chunk FROM sharing.in_chunks(ARRAY(SELECT sharing.keys_without_row(p_kind)), 1000) chunk RETURNING *;
END $$;


CREATE FUNCTION sharing.previous_metadata(p_owner uuid, p_folder uuid, p_tenant_changed boolean) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_build_object('previous_owner_id', nullif(p_owner, sharing.nobody()), 'previous_folder_id', p_folder)
        || sharing.flag_metadata('tenant_changed', p_tenant_changed)
$$;


CREATE FUNCTION sharing.promote_followed(p_at timestamp with time zone) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_pairs sharing.pair[] := ARRAY(
        SELECT due.pair FROM sharing.followed_pairs due LEFT JOIN LATERAL (
            SELECT true AS exists FROM sharing.resources WHERE (id, is_folder) = ((due.pair).resource_id, (due.pair).on_folder) OFFSET 0
        ) r ON true
        WHERE expires_at <= p_at AND (SELECT sharing.follows_shares()) AND (r.exists IS NULL OR EXISTS (
            SELECT FROM sharing.resources WHERE (id, is_folder) = ((due.pair).resource_id, (due.pair).on_folder)
            FOR NO KEY UPDATE SKIP LOCKED))
        ORDER BY expires_at LIMIT 200);
BEGIN
    PERFORM sharing.reconcile_pairs(v_pairs, p_at);
    RETURN cardinality(v_pairs);
END $$;


CREATE FUNCTION sharing.put_followed_rows(p_rows jsonb, p_at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    f jsonb;
    v_fault text;
    v_old sharing.followed_rows;
    v_new sharing.followed_rows;
    v_pairs sharing.pair[] := '{}';
BEGIN
    FOR f IN SELECT jsonb_array_elements(p_rows) LOOP
        v_fault := coalesce(f ->> 'fault', sharing.share_fault(jsonb_populate_record(NULL::sharing.share_row, f), '-infinity'),
                            CASE WHEN f ->> 'recipient_id' IS NULL THEN 'unknown_recipient' END);
        v_new := CASE WHEN v_fault IS NULL THEN sharing.followed_row(f) END;
        SELECT * INTO v_old FROM sharing.followed_rows WHERE key = (f ->> 'id')::uuid;
        CONTINUE WHEN v_fault IS NULL AND v_old = v_new AND sharing.pair_is_in_step(v_new.pair, p_at);
        IF v_old.key IS NOT NULL THEN
            DELETE FROM sharing.followed_rows WHERE key = v_old.key;
            v_pairs := v_pairs || v_old.pair;
        END IF;
        IF v_fault IS NULL THEN
            INSERT INTO sharing.followed_rows VALUES (v_new.*);
            v_pairs := v_pairs || v_new.pair;
        ELSE
            PERFORM sharing.report_followed(f, v_fault, p_at);
        END IF;
    END LOOP;
    PERFORM sharing.reconcile_pairs(v_pairs, p_at);
END $$;


CREATE FUNCTION sharing.put_group(p_id uuid, p_handle text, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE sql
    AS $$
    SELECT sharing.put_group(p_id, p_handle, NULL, p_at, p_ip)
$$;


CREATE FUNCTION sharing.put_group(p_id uuid, p_handle text, p_tenant text, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_old sharing.groups;
    v_new sharing.groups;
BEGIN
    LOOP
        SELECT * INTO v_old FROM sharing.groups WHERE id = p_id FOR NO KEY UPDATE;
        v_new := (p_id, p_handle, coalesce(p_tenant, v_old.tenant, ''));
        EXIT WHEN FOUND;
        INSERT INTO sharing.groups VALUES (v_new.*) ON CONFLICT DO NOTHING;
        IF FOUND THEN
            PERFORM sharing.record_event('group.created', p_id, sharing.tenant_metadata(v_new.tenant), p_at, p_ip);
            PERFORM sharing.revisit_followed('group', ARRAY[p_id], p_at);
            RETURN 'created';
        END IF;
        PERFORM FROM sharing.groups WHERE (handle, tenant) = (p_handle, v_new.tenant) AND id <> p_id;
        IF FOUND THEN RETURN 'handle_taken'; END IF;
    END LOOP;
    IF v_new = v_old THEN RETURN 'unchanged'; END IF;
    BEGIN
        UPDATE sharing.groups SET handle = p_handle, tenant = v_new.tenant WHERE id = p_id;
    EXCEPTION WHEN unique_violation THEN
        RETURN 'handle_taken';
    END;
    PERFORM sharing.record_event('group.updated', p_id,
        sharing.tenant_metadata(v_new.tenant) || sharing.flag_metadata('tenant_changed', v_new.tenant <> v_old.tenant), p_at, p_ip);
    RETURN 'changed';
END $$;


CREATE FUNCTION sharing.put_new_documents(p_rows jsonb, p_at timestamp with time zone) RETURNS jsonb
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_rest jsonb;
    v_added uuid[];
BEGIN
    WITH added AS (
        INSERT INTO sharing.resources AS r
            (id, is_folder, owner_id, parent_id, name, content_type, size_bytes, created_at, trashed, tenant)
        SELECT d.id, false, d.owner_id, d.folder_id, d.filename, d.content_type, d.size_bytes,
               coalesce(d.created_at, p_at), coalesce((fields ->> 'trashed')::boolean, false),
               CASE WHEN d.owner_id = sharing.nobody() THEN coalesce(fields ->> 'tenant', '') ELSE '' END
        FROM jsonb_array_elements(p_rows) fields CROSS JOIN jsonb_populate_record(NULL::sharing.document_row, fields) d
        -- The CASE keeps the order, so that a document which is known locks nothing.
        WHERE CASE WHEN fields ? 'fault' OR sharing.document_fault(d) IS NOT NULL
                        OR d.owner_id = sharing.nobody() AND NOT sharing.is_tenant(fields ->> 'tenant')
                        OR EXISTS (SELECT FROM sharing.resources WHERE id = d.id AND NOT is_folder OFFSET 0) THEN false
                   ELSE EXISTS (SELECT FROM sharing.users WHERE id = d.owner_id FOR KEY SHARE) AND (d.folder_id IS NULL OR (
                       SELECT collaborative OR owner_id = d.owner_id FROM sharing.resources WHERE id = d.folder_id AND is_folder FOR SHARE)) END
        ON CONFLICT DO NOTHING
        RETURNING id, sharing.resource_metadata(
            r, coalesce((SELECT tenant FROM sharing.users WHERE id = r.owner_id AND tenant <> ''), r.tenant)) AS metadata
    ), recorded AS (
        INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, metadata)
        SELECT 'document.created', p_at, id, metadata FROM added
    )
    SELECT coalesce(array_agg(id), '{}') INTO v_added FROM added;

    IF cardinality(v_added) < jsonb_array_length(p_rows) THEN
        SELECT jsonb_agg(fields) INTO v_rest
        FROM jsonb_array_elements(p_rows) fields CROSS JOIN jsonb_populate_record(NULL::sharing.document_row, fields) d
        WHERE d.id NOT IN (SELECT unnest(v_added)) AND (fields ? 'fault' OR NOT EXISTS (
            SELECT FROM sharing.resources known
            WHERE id = d.id AND NOT is_folder
              AND (owner_id, parent_id, name, content_type, size_bytes)
                  IS NOT DISTINCT FROM (d.owner_id, d.folder_id, d.filename, d.content_type, d.size_bytes)
              AND coalesce(created_at = d.created_at, true)
              AND coalesce(trashed = (fields ->> 'trashed')::boolean, true)
              AND coalesce(d.owner_id <> sharing.nobody() OR tenant = fields ->> 'tenant', true)
              -- Attaching again must find a document that format 1 left behind in a transferred folder.
              AND (parent_id IS NULL OR (
                  SELECT collaborative OR owner_id = known.owner_id FROM sharing.resources WHERE id = known.parent_id AND is_folder))
            OFFSET 0));
    END IF;
    PERFORM sharing.revisit_followed('resource', v_added, p_at);
    RETURN v_rest;
END $$;


CREATE FUNCTION sharing.put_resource(p_id uuid, p_is_folder boolean, p_owner uuid, p_parent uuid, p_name text, p_content_type text, p_size bigint, p_created_at timestamp with time zone, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE sql
    AS $$
    SELECT sharing.put_resource(p_id, p_is_folder, p_owner, p_parent, p_name, p_content_type, p_size, p_created_at,
                                NULL, NULL, NULL, p_at, p_ip)
$$;


CREATE FUNCTION sharing.put_resource(p_id uuid, p_is_folder boolean, p_owner uuid, p_parent uuid, p_name text, p_content_type text, p_size bigint, p_created_at timestamp with time zone, p_trashed boolean, p_collaborative boolean, p_tenant text, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_is_unowned boolean := p_owner = sharing.nobody();
    v_seen sharing.resources;
    v_old sharing.resources;
    v_new sharing.resources;
    v_parent sharing.resources;
    v_stays boolean;
    v_owners_tenant text;
    v_fault text;
    v_subtree uuid[];
BEGIN
    -- What to lock depends on what changes, so it starts again if that has changed meanwhile.
    LOOP
        SELECT * INTO v_seen FROM sharing.resources WHERE (id, is_folder) = (p_id, p_is_folder);
        v_stays := FOUND AND (v_seen.owner_id, v_seen.parent_id) IS NOT DISTINCT FROM (p_owner, p_parent);
        v_subtree := CASE WHEN FOUND AND p_is_folder AND (NOT v_stays OR v_seen.collaborative AND NOT p_collaborative)
                          THEN sharing.lock_subtree(ARRAY[p_id], p_parent, p_owner) END;
        v_owners_tenant := sharing.lock_owner(p_owner);
        IF v_owners_tenant IS NULL THEN RETURN 'unknown_owner'; END IF;
        IF p_parent IS NOT NULL THEN
            -- A folder that stays needs no lock on its parent, which might come later in the order.
            IF v_stays AND p_is_folder THEN
                SELECT * INTO v_parent FROM sharing.resources WHERE id = p_parent AND is_folder;
            ELSE
                SELECT * INTO v_parent FROM sharing.resources WHERE id = p_parent AND is_folder FOR SHARE;
            END IF;
            v_fault := sharing.placement_fault(p_id, p_is_folder, p_owner, v_parent);
            IF v_fault IS NOT NULL THEN RETURN v_fault; END IF;
        END IF;

        IF v_seen.id IS NULL THEN
            INSERT INTO sharing.resources (id, is_folder, owner_id, parent_id, name, content_type, size_bytes, created_at,
                                           path, trashed, collaborative, tenant)
            VALUES (p_id, p_is_folder, p_owner, p_parent, p_name, p_content_type, p_size, coalesce(p_created_at, p_at),
                    CASE WHEN p_is_folder THEN v_parent.path || p_id END, coalesce(p_trashed, false),
                    coalesce(p_collaborative, false), CASE WHEN v_is_unowned THEN coalesce(p_tenant, '') ELSE '' END)
            ON CONFLICT DO NOTHING RETURNING * INTO v_new;
            CONTINUE WHEN NOT FOUND;
            PERFORM sharing.record_event(sharing.kind_name(p_is_folder) || '.created', p_id,
                                         sharing.resource_metadata(v_new, v_new.tenant || v_owners_tenant), p_at, p_ip);
            PERFORM sharing.revisit_followed('resource', ARRAY[p_id], p_at);
            RETURN 'created';
        END IF;
        SELECT * INTO v_old FROM sharing.resources WHERE (id, is_folder) = (p_id, p_is_folder) FOR NO KEY UPDATE;
        EXIT WHEN (v_old.owner_id, v_old.parent_id, v_old.collaborative)
            IS NOT DISTINCT FROM (v_seen.owner_id, v_seen.parent_id, v_seen.collaborative);
    END LOOP;

    v_new := v_old;
    SELECT p_owner, p_parent, p_name, p_content_type, p_size, coalesce(p_created_at, v_old.created_at),
           CASE WHEN v_subtree IS NULL THEN v_old.path ELSE v_parent.path || p_id END,
           coalesce(p_trashed, v_old.trashed), coalesce(p_collaborative, v_old.collaborative),
           CASE WHEN v_is_unowned THEN coalesce(p_tenant, sharing.tenant_of(v_old)) ELSE '' END
    INTO v_new.owner_id, v_new.parent_id, v_new.name, v_new.content_type, v_new.size_bytes, v_new.created_at,
         v_new.path, v_new.trashed, v_new.collaborative, v_new.tenant;
    IF v_new = v_old THEN RETURN 'unchanged'; END IF;
    v_fault := CASE WHEN v_subtree IS NOT NULL THEN sharing.subtree_fault(v_old, v_new, v_subtree) END;
    IF v_fault IS NOT NULL THEN RETURN v_fault; END IF;
    PERFORM sharing.replace_resource(v_old, v_new, v_subtree, p_at, p_ip);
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
    IF f ? 'fault' THEN RETURN f ->> 'fault'; END IF;
    -- A user whose row leaves the handle out has none.
    IF (p_kind = 'group' OR f ? 'handle') AND NOT sharing.is_handle(v_handle) THEN RETURN 'invalid_handle'; END IF;
    IF NOT sharing.is_tenant(f ->> 'tenant') THEN RETURN 'invalid_tenant'; END IF;
    CASE p_kind
    WHEN 'user' THEN
        IF char_length(v_subject) NOT BETWEEN 1 AND 255 THEN RETURN 'invalid_subject'; END IF;
        IF coalesce(f ->> 'role', '') NOT IN ('user', 'admin') THEN RETURN 'invalid_role'; END IF;
        IF f ->> 'active' IS NULL THEN RETURN 'invalid_active'; END IF;
        RETURN sharing.put_user(v_id, v_handle, v_subject, f ->> 'role', (f ->> 'active')::boolean,
                                f ->> 'tenant', (f ->> 'auditor')::boolean, p_at, NULL);
    WHEN 'group' THEN
        RETURN sharing.put_group(v_id, v_handle, f ->> 'tenant', p_at, NULL);
    WHEN 'member' THEN
        RETURN sharing.add_member((f ->> 'group_id')::uuid, (f ->> 'user_id')::uuid, p_at, NULL);
    WHEN 'folder' THEN
        IF coalesce(char_length(f ->> 'name'), 0) NOT BETWEEN 1 AND 1024 THEN RETURN 'invalid_name'; END IF;
        RETURN sharing.put_resource(v_id, true, (f ->> 'owner_id')::uuid, (f ->> 'parent_id')::uuid,
                                    f ->> 'name', NULL, NULL, NULL, (f ->> 'trashed')::boolean,
                                    (f ->> 'collaborative')::boolean, f ->> 'tenant', p_at, NULL);
    WHEN 'document' THEN
        d := jsonb_populate_record(d, f);
        -- A host with no folder column may keep its folders through the API.
        IF NOT f ? 'folder_id' THEN
            SELECT parent_id INTO d.folder_id FROM sharing.resources known
            WHERE id = v_id AND NOT is_folder AND (owner_id = d.owner_id OR EXISTS (
                SELECT FROM sharing.resources WHERE id = known.parent_id AND is_folder AND collaborative));
        END IF;
        RETURN coalesce(sharing.document_fault(d), sharing.put_resource(
            v_id, false, d.owner_id, d.folder_id, d.filename, d.content_type, d.size_bytes, d.created_at,
            (f ->> 'trashed')::boolean, NULL, f ->> 'tenant', p_at, NULL));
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
        v_added := sharing.add_shares(p_rows, false, v_at);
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
        -- A mended row is cleared at the commit, so that whatever comes to wait for it meanwhile is retried.
        UPDATE sharing.rejected_rows SET fields = given, settled = false
        FROM jsonb_array_elements(p_rows) given
        WHERE (kind, key) = (p_kind, sharing.row_key(given)) AND key <> ALL (v_refused);
        PERFORM sharing.retry_rows_waiting_for(ARRAY(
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
    SELECT * INTO f FROM sharing.lock_grant(coalesce(s.document_id, s.folder_id), s.document_id IS NULL,
                                            s.recipient_type = 'group', NULL, NULL, s.recipient_id, p_at, NULL, true);
    IF p_fields ? 'by_pair' AND f.o_recipient IS NOT NULL AND coalesce(f.o_owner = s.owner_id, f.o_owner IS NOT NULL) THEN
        -- Of several rows for one recipient, the highest counts. A share made through the API stays as it is.
        PERFORM sharing.change_share(id, sharing.permission_level(s.permission), s.expires_at, p_at)
        FROM sharing.adopted_shares WHERE id = f.o_share AND f.o_permission < sharing.permission_level(s.permission);
        IF f.o_share IS NOT NULL OR s.recipient_type = 'user' AND f.o_recipient = f.o_owner THEN RETURN 'unchanged'; END IF;
        p_fields := p_fields || jsonb_build_object('id', sharing.free_share_id(s.id));
    END IF;
    RETURN CASE WHEN f.o_owner IS NULL THEN 'unknown_' || sharing.kind_name(s.document_id IS NULL)
                WHEN f.o_owner <> s.owner_id THEN 'not_the_owner'
                WHEN f.o_recipient IS NULL THEN 'unknown_recipient'
                WHEN s.recipient_type = 'user' AND f.o_recipient = f.o_owner THEN 'self_share'
                WHEN f.o_share = s.id THEN 'unchanged'
                WHEN f.o_share IS NOT NULL THEN 'duplicate'
                WHEN f.o_live_shares >= 10000 THEN 'too_many_shares'
                WHEN cardinality(sharing.add_shares(jsonb_build_array(p_fields), false, p_at)) = 1 THEN 'created'
                ELSE 'duplicate' END;
END $$;


CREATE FUNCTION sharing.put_user(p_id uuid, p_handle text, p_subject text, p_role text, p_active boolean, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE sql
    AS $$
    SELECT sharing.put_user(p_id, p_handle, p_subject, p_role, p_active, NULL, NULL, p_at, p_ip)
$$;


CREATE FUNCTION sharing.put_user(p_id uuid, p_handle text, p_subject text, p_role text, p_active boolean, p_tenant text, p_auditor boolean, p_at timestamp with time zone, p_ip text) RETURNS text
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_old sharing.users;
    v_new sharing.users;
    v_index text;
BEGIN
    IF p_id = sharing.nobody() THEN RETURN 'id_taken'; END IF;
    LOOP
        SELECT * INTO v_old FROM sharing.users WHERE id = p_id FOR NO KEY UPDATE;
        v_new := (p_id, p_handle, p_subject, p_role, p_active,
                  coalesce(p_tenant, v_old.tenant, ''), coalesce(p_auditor, v_old.auditor, false));
        EXIT WHEN FOUND;
        INSERT INTO sharing.users VALUES (v_new.*) ON CONFLICT DO NOTHING;
        IF FOUND THEN
            PERFORM sharing.record_event('user.created', p_id, sharing.user_metadata(v_new), p_at, p_ip);
            PERFORM sharing.revisit_followed('user', ARRAY[p_id], p_at);
            RETURN 'created';
        END IF;
        PERFORM FROM sharing.users WHERE (handle, tenant) = (p_handle, v_new.tenant) AND id <> p_id;
        IF FOUND THEN RETURN 'handle_taken'; END IF;
        PERFORM FROM sharing.users WHERE subject = p_subject AND id <> p_id;
        IF FOUND THEN RETURN 'subject_taken'; END IF;
    END LOOP;
    IF v_new = v_old THEN RETURN 'unchanged'; END IF;
    -- Which index objects first is not defined, so the handle is also tested by itself.
    PERFORM FROM sharing.users WHERE (handle, tenant) = (p_handle, v_new.tenant) AND id <> p_id;
    IF FOUND THEN RETURN 'handle_taken'; END IF;
    BEGIN
        UPDATE sharing.users
        SET handle = p_handle, subject = p_subject, role = p_role, active = p_active, tenant = v_new.tenant, auditor = v_new.auditor
        WHERE id = p_id;
    EXCEPTION WHEN unique_violation THEN
        GET STACKED DIAGNOSTICS v_index = CONSTRAINT_NAME;
        RETURN CASE v_index WHEN 'users_subject_key' THEN 'subject_taken' ELSE 'handle_taken' END;
    END;
    PERFORM sharing.record_event(
        CASE WHEN v_old.active = p_active THEN 'user.updated'
             WHEN p_active THEN 'user.reactivated' ELSE 'user.deactivated' END,
        p_id, sharing.user_metadata(v_new) || sharing.flag_metadata('tenant_changed', v_new.tenant <> v_old.tenant), p_at, p_ip);
    RETURN 'changed';
END $$;


CREATE FUNCTION sharing.reachable_at(p_user uuid, p_is_folder boolean, p_level integer, p_now timestamp with time zone) RETURNS SETOF uuid
    LANGUAGE sql STABLE
    AS $$
    WITH RECURSIVE viewer AS MATERIALIZED (
        SELECT id, tenant FROM sharing.users WHERE id = p_user AND active AND role = 'user'
    ), given (id, is_folder) AS (
        SELECT DISTINCT s.id, wanted.is_folder
        FROM viewer CROSS JOIN unnest(ARRAY[true, nullif(p_is_folder, true)]) wanted (is_folder) CROSS JOIN LATERAL unnest(ARRAY(
            SELECT resource_id FROM sharing.shares
            WHERE (user_id, on_folder) = (viewer.id, wanted.is_folder)
              AND permission >= p_level AND sharing.is_live(expires_at, p_now)
            UNION ALL
            SELECT s.* FROM sharing.members m CROSS JOIN LATERAL (
                SELECT resource_id FROM sharing.shares
                WHERE (group_id, on_folder) = (m.group_id, wanted.is_folder)
                  AND permission >= p_level AND sharing.is_live(expires_at, p_now) OFFSET 0
            ) s WHERE m.user_id = viewer.id
            UNION ALL
            SELECT id FROM sharing.resources
            WHERE (owner_id, is_folder) = (viewer.id, true) AND collaborative IS TRUE AND wanted.is_folder AND p_level <= 30
        )) s (id)
    ), open AS (
        SELECT r.* FROM given CROSS JOIN LATERAL (
            SELECT id, is_folder, owner_id, tenant FROM sharing.resources
            WHERE (id, is_folder) = (given.id, given.is_folder) AND NOT trashed
              AND (parent_id IS NULL OR NOT (SELECT in_trash FROM sharing.marks_above(parent_id))) OFFSET 0
        ) r
        UNION
        SELECT child.* FROM (SELECT id FROM open WHERE is_folder OFFSET 0) folder CROSS JOIN LATERAL unnest(ARRAY(
            SELECT ROW(id, is_folder, owner_id, tenant) FROM sharing.resources
            WHERE parent_id = folder.id AND is_folder >= p_is_folder AND NOT trashed
        )) child (id uuid, is_folder boolean, owner_id uuid, tenant text COLLATE "C")
    )
    SELECT r.id FROM viewer CROSS JOIN LATERAL (
        SELECT id FROM sharing.resources WHERE (owner_id, is_folder) = (viewer.id, p_is_folder) OFFSET 0
    ) r
    UNION ALL
    SELECT open.id FROM open, viewer
    WHERE is_folder = p_is_folder AND owner_id <> viewer.id
      AND coalesce((SELECT tenant FROM sharing.users WHERE id = open.owner_id AND tenant <> ''), open.tenant) = viewer.tenant
$$;


CREATE FUNCTION sharing.reachable_by_host_id(p_user text, p_is_folder boolean, p_at_least text) RETURNS SETOF text
    LANGUAGE plpgsql STABLE
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_memoize TO 'off'
    AS $$
DECLARE
    v_user uuid := sharing.uuid_of('user', p_user);
    v_level integer := CASE p_at_least WHEN 'owner' THEN 40 ELSE sharing.permission_level(p_at_least) END;
BEGIN
    IF v_level IS NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'sharing: at_least must be view, comment, edit or owner';
    END IF;
    RETURN QUERY
    SELECT coalesce(CASE WHEN sharing.is_derived(found_id) THEN (SELECT host_id FROM sharing.host_ids WHERE id = found_id) END,
                    found_id::text)
    FROM sharing.reachable_at(v_user, p_is_folder, v_level, statement_timestamp()) found_id;
END $$;


CREATE FUNCTION sharing.read_rows(s sharing.attached_sources, p_keys text[]) RETURNS jsonb
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_half integer := cardinality(p_keys) / 2;
    v_error text;
    v_key text;
BEGIN
    BEGIN
        RETURN coalesce(sharing.mapped_rows(s.id, p_keys), '[]');
    EXCEPTION WHEN OTHERS OR assert_failure THEN
        IF sharing.is_passing(SQLSTATE) THEN RAISE; END IF;
        v_error := SQLERRM;
    END;
    IF cardinality(p_keys) = 0 THEN PERFORM sharing.refuse_misfit(s.host_table, v_error); END IF;
    IF v_half > 0 THEN
        RETURN sharing.read_rows(s, p_keys[:v_half]) || sharing.read_rows(s, p_keys[v_half + 1:]);
    END IF;
    PERFORM sharing.read_rows(s, '{}');
    -- What the row gave before is withdrawn until it is mended. A membership or a share simply ends.
    SELECT key INTO v_key FROM sharing.attached_rows
    WHERE (source, row_key) = (s.id, p_keys[1]) AND s.kind NOT IN ('member', 'share');
    RETURN jsonb_build_array(jsonb_build_object(
        'row', p_keys[1], 'id', coalesce(v_key::uuid, sharing.key_of_row(s.id, p_keys[1])),
        'fault', 'expression_failed', 'error', left(v_error, 300)));
END $$;


CREATE TABLE sharing.rechecks (
    number bigint NOT NULL,
    source bigint NOT NULL,
    dependency integer NOT NULL,
    keys text[] NOT NULL
);


CREATE FUNCTION sharing.recheck(p_note sharing.rechecks) RETURNS void
    LANGUAGE plpgsql
    SET lock_timeout TO '20ms'
    AS $$
DECLARE
    v_kind text := (SELECT kind FROM sharing.attached_sources WHERE id = p_note.source);
BEGIN
    IF v_kind IS NULL THEN RETURN; END IF;
    IF p_note.dependency > 0 THEN
        PERFORM sharing.recheck_later(p_note.source, 0, sharing.dependent_rows(p_note.source, p_note.dependency, p_note.keys));
    ELSE
        PERFORM sharing.drop_orphans(v_kind, sharing.sync_rows(p_note.source, p_note.keys));
    END IF;
EXCEPTION WHEN lock_not_available THEN
    PERFORM sharing.recheck_later(p_note.source, p_note.dependency, p_note.keys);
END $$;


CREATE FUNCTION sharing.recheck_later(p_source bigint, p_dependency integer, p_keys text[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF coalesce(cardinality(p_keys), 0) = 0 THEN RETURN; END IF;
    INSERT INTO sharing.rechecks (source, dependency, keys)
    SELECT p_source, p_dependency, array_agg(key) FROM unnest(p_keys) WITH ORDINALITY given (key, nth) GROUP BY nth / 200;
END $$;


CREATE FUNCTION sharing.recipient(p_user uuid, p_group uuid) RETURNS TABLE(handle text, can_have_access boolean, tenant text)
    LANGUAGE sql STABLE
    AS $$
    SELECT handle, active AND role = 'user', tenant FROM sharing.users WHERE id = p_user
    UNION ALL
    SELECT handle, true, tenant FROM sharing.groups WHERE id = p_group
$$;


CREATE FUNCTION sharing.recipient_with_handle(p_is_group boolean, p_handle text, p_spellings text, p_tenant text) RETURNS uuid
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    v_id uuid;
    v_handles text[];
BEGIN
    IF p_is_group THEN
        SELECT id INTO v_id FROM sharing.group_with_handle(p_handle, p_tenant);
    ELSE
        SELECT id INTO v_id FROM sharing.user_with_handle(p_handle, p_tenant);
    END IF;
    IF FOUND OR p_spellings IS NULL THEN RETURN v_id; END IF;
    v_handles := sharing.handles_spelt(p_is_group, string_to_array(p_spellings, E'\n'), p_tenant);
    IF cardinality(v_handles) <> 1 THEN RETURN NULL; END IF;
    RETURN sharing.recipient_with_handle(p_is_group, v_handles[1], NULL, p_tenant);
END $$;


CREATE FUNCTION sharing.reconcile_pair(p sharing.pair, p_at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    f record;
    v_best sharing.followed_rows;
    v_share uuid;
    v_is_followed boolean;
    v_fault text;
BEGIN
    SELECT * INTO f FROM sharing.lock_grant(p.resource_id, p.on_folder, p.to_group, NULL, NULL, p.recipient_id, p_at, NULL, true);
    SELECT * INTO v_best FROM sharing.best_row(p, p_at);
    -- An older snapshot may still show a row that has been deleted.
    IF sharing.snapshot_is_fixed() THEN PERFORM FROM sharing.followed_rows WHERE key = v_best.key FOR SHARE; END IF;
    v_share := f.o_share;
    v_is_followed := EXISTS (SELECT FROM sharing.followed_pairs WHERE pair = p AND share_id = v_share);
    v_fault := CASE WHEN f.o_owner IS NULL THEN 'unknown_' || sharing.kind_name(p.on_folder)
                    WHEN f.o_recipient IS NULL THEN 'unknown_recipient'
                    WHEN v_share IS NULL AND f.o_live_shares >= 10000 THEN 'too_many_shares' END;
    IF v_fault IS NULL THEN
        DELETE FROM sharing.rejected_rows WHERE kind = 'share' AND key = ANY (ARRAY(SELECT key::text FROM sharing.rows_of_pair(p)));
    ELSE
        PERFORM sharing.report_followed(sharing.followed_fields(r, r.key), v_fault, p_at) FROM sharing.rows_of_pair(p) r;
    END IF;

    IF v_best.key IS NULL OR v_fault IS NOT NULL OR NOT p.to_group AND p.recipient_id = f.o_owner THEN
        IF v_is_followed THEN PERFORM sharing.end_shares(ARRAY[v_share], 'row_removed', p_at, NULL); END IF;
        DELETE FROM sharing.followed_pairs WHERE pair = p;
        RETURN;
    END IF;
    -- A share that was adopted from this very row goes on. Any other makes way.
    IF v_share IS NOT NULL AND NOT (sharing.is_live(f.o_expires_at, p_at) AND (v_is_followed OR v_share IS NOT DISTINCT FROM v_best.known_as)) THEN
        PERFORM sharing.end_shares(ARRAY[v_share], 'replaced_by_host', p_at, NULL);
        v_share := NULL;
    END IF;
    IF v_share IS NULL THEN
        v_share := (sharing.add_shares(jsonb_build_array(sharing.followed_fields(v_best, sharing.free_share_id(v_best.known_as))), true, p_at))[1];
        IF v_share IS NULL THEN RETURN; END IF;
    ELSE
        PERFORM sharing.change_share(v_share, v_best.permission, v_best.expires_at, p_at);
    END IF;
    INSERT INTO sharing.followed_pairs AS old VALUES (p, v_share, v_best.expires_at)
    ON CONFLICT (pair) DO UPDATE SET share_id = excluded.share_id, expires_at = excluded.expires_at
    WHERE (old.share_id, old.expires_at) IS DISTINCT FROM (excluded.share_id, excluded.expires_at);
END $$;


CREATE FUNCTION sharing.reconcile_pairs(p_pairs sharing.pair[], p_at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    p sharing.pair;
BEGIN
    FOR p IN SELECT DISTINCT * FROM unnest(p_pairs) ORDER BY on_folder DESC, resource_id LOOP
        PERFORM sharing.reconcile_pair(p, p_at);
    END LOOP;
END $$;


CREATE FUNCTION sharing.record(p_type text, p_id uuid, p_metadata jsonb, p_at timestamp with time zone, p_ip text) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT sharing.record_event(p_type, p_id, p_metadata, p_at, p_ip)
$$;


CREATE FUNCTION sharing.record_event(p_type text, p_id uuid, p_metadata jsonb, p_at timestamp with time zone, p_ip text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    VALUES (p_type, p_at, p_id, p_ip, p_metadata);
END $$;


CREATE FUNCTION sharing.record_replacement(p_old sharing.resources, p_new sharing.resources, p_at timestamp with time zone, p_ip text) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_kind text := sharing.kind_name(p_new.is_folder);
    v_was_trashed boolean := p_old.trashed;
    v_tenant text := sharing.tenant_of(p_new);
    v_metadata jsonb := sharing.resource_metadata(p_new, v_tenant)
        || sharing.previous_metadata(p_old.owner_id, p_old.parent_id, sharing.tenant_of(p_old) <> v_tenant);
BEGIN
    IF p_new.is_folder THEN
        SELECT v_metadata || sharing.flag_metadata('trash_changed', (p_old.trashed OR was.in_trash) <> (p_new.trashed OR now.in_trash))
        INTO v_metadata FROM sharing.marks_above(p_old.parent_id) was, sharing.marks_above(p_new.parent_id) now;
    END IF;
    p_old.trashed := p_new.trashed;
    IF p_old <> p_new THEN
        PERFORM sharing.record_event(
            v_kind || CASE WHEN p_old.owner_id <> p_new.owner_id THEN '.transferred'
                           WHEN p_old.parent_id IS DISTINCT FROM p_new.parent_id THEN '.moved' ELSE '.updated' END,
            p_new.id, v_metadata, p_at, p_ip);
    END IF;
    IF v_was_trashed <> p_new.trashed THEN
        PERFORM sharing.record_event(v_kind || CASE WHEN p_new.trashed THEN '.trashed' ELSE '.restored' END,
                                     p_new.id, v_metadata, p_at, p_ip);
    END IF;
END $$;


CREATE FUNCTION sharing.reference(p_kind text, p_id text) RETURNS uuid
    LANGUAGE plpgsql STABLE STRICT
    AS $$
BEGIN
    RETURN coalesce(sharing.uuid_of(p_kind, p_id), sharing.unknown_id());
END $$;


CREATE FUNCTION sharing.refuse_audit_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION 'the audit log is append-only: % refused', TG_OP
        USING ERRCODE = 'insufficient_privilege';
END $$;


CREATE FUNCTION sharing.refuse_misfit(p_table text, p_error text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION 'sharing: % no longer fits its mapping (%). Run `sharing attach` again with today''s names and types, or `sharing detach`',
        p_table, p_error USING ERRCODE = 'object_not_in_prerequisite_state';
END $$;


CREATE FUNCTION sharing.refuse_old_snapshot(p_what text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION 'sharing: could not serialize access, because % since this transaction began', p_what
        USING ERRCODE = 'serialization_failure', HINT = 'Repeat the transaction, or use READ COMMITTED.';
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
            AND coalesce(tenant = f ->> 'tenant', true)
        UNION SELECT id FROM sharing.users WHERE p_kind = 'user' AND subject = coalesce(f ->> 'subject', f ->> 'id')
        UNION SELECT id FROM sharing.groups WHERE p_kind = 'group' AND handle = normalize(f ->> 'handle', NFC)
            AND coalesce(tenant = f ->> 'tenant', true)))
    ON CONFLICT (kind, key) DO UPDATE
    SET reason = excluded.reason, fields = excluded.fields, settled = excluded.settled, waits_for = excluded.waits_for;
END $$;


CREATE FUNCTION sharing.remember_pairs() RETURNS void
    LANGUAGE sql
    SET enable_seqscan TO 'on'
    AS $$
    DELETE FROM sharing.rejected_rows WHERE kind = 'share' AND fields ? 'by_pair';

    INSERT INTO sharing.adopted_shares
    SELECT DISTINCT sharing.pair_key(metadata ->> 'resource_type', resource_id::text, metadata) FROM sharing.audit_log
    WHERE event_type = 'share.granted' AND metadata ? 'adopted' OR event_type IN ('share.revoked', 'share.left')
       OR event_type = 'share.ended' AND metadata ->> 'reason' = 'offboarded'
    ON CONFLICT DO NOTHING
$$;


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
        || sharing.tenant_metadata((SELECT tenant FROM sharing.groups WHERE id = group_id))
    FROM gone ORDER BY group_id, user_id;
    RETURN CASE WHEN FOUND THEN 'changed' ELSE 'unchanged' END;
END $$;


CREATE FUNCTION sharing.repair_paths() RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_stale uuid[];
BEGIN
    LOOP
        v_stale := ARRAY(SELECT id FROM sharing.stale_paths());
        EXIT WHEN cardinality(v_stale) = 0;
        PERFORM sharing.lock_subtree(v_stale, NULL, NULL);
        UPDATE sharing.resources r SET path = stale.path
        FROM sharing.stale_paths() stale
        WHERE r.id = stale.id AND r.is_folder AND stale.id = ANY (v_stale);
    END LOOP;
END $$;


CREATE FUNCTION sharing.replace_resource(p_old sharing.resources, p_new sharing.resources, p_subtree uuid[], p_at timestamp with time zone, p_ip text) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_is_transfer boolean := p_old.owner_id <> p_new.owner_id;
    v_emptied uuid[];
    v_folders uuid[] := '{}';
    v_documents uuid[] := '{}';
BEGIN
    IF v_is_transfer AND p_new.is_folder AND NOT (p_old.collaborative OR p_new.collaborative) THEN
        -- The content of a collaborative folder stays as it is.
        v_emptied := ARRAY(
            SELECT id FROM sharing.resources f WHERE id = ANY (p_subtree) AND is_folder AND NOT EXISTS (
                SELECT FROM sharing.resources
                WHERE id = ANY (f.path[cardinality(p_old.path) + 1:]) AND is_folder AND collaborative OFFSET 0));
        v_folders := sharing.lock_children(v_emptied, true);
        v_documents := sharing.lock_children(v_emptied, false);
    END IF;
    -- Its shares hold copies of these two.
    IF v_is_transfer OR p_old.created_at <> p_new.created_at THEN
        PERFORM sharing.lock_shares(sharing.share_ids_on(ARRAY[p_new.id], p_new.is_folder)
            || sharing.share_ids_on(v_folders, true) || sharing.share_ids_on(v_documents, false));
    END IF;
    IF v_is_transfer THEN
        PERFORM sharing.end_shares_to_new_owner(ARRAY[p_new.id], p_new.is_folder, p_new.owner_id, p_at, p_ip);
    END IF;
    IF p_old.path <> p_new.path THEN
        UPDATE sharing.resources SET path = p_new.path || path[cardinality(p_old.path) + 1:]
        WHERE id = ANY (p_subtree) AND is_folder;
    END IF;
    UPDATE sharing.resources
    SET owner_id = p_new.owner_id, parent_id = p_new.parent_id, name = p_new.name, content_type = p_new.content_type,
        size_bytes = p_new.size_bytes, created_at = p_new.created_at, trashed = p_new.trashed,
        collaborative = p_new.collaborative, tenant = p_new.tenant
    WHERE (id, is_folder) = (p_new.id, p_new.is_folder);
    PERFORM sharing.record_replacement(p_old, p_new, p_at, p_ip);
    IF v_emptied IS NOT NULL THEN
        PERFORM sharing.transfer_resources(v_folders, true, p_new.owner_id, p_new.tenant, p_at, p_ip);
        PERFORM sharing.transfer_resources(v_documents, false, p_new.owner_id, p_new.tenant, p_at, p_ip);
    END IF;
    IF v_is_transfer THEN PERFORM sharing.revisit_followed('resource', p_new.id || v_folders || v_documents, p_at); END IF;
END $$;


CREATE FUNCTION sharing.report_followed(f jsonb, p_reason text, p_at timestamp with time zone) RETURNS void
    LANGUAGE sql
    AS $$
    INSERT INTO sharing.rejected_rows (kind, key, reason, fields, rejected_at, waits_for, settled)
    VALUES ('share', f ->> 'id', p_reason, f || '{"followed": true}', p_at, '{}', true)
    ON CONFLICT (kind, key) DO UPDATE SET reason = excluded.reason, fields = excluded.fields
$$;


CREATE FUNCTION sharing.require_content_in_sight(p_folders uuid[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF sharing.sees_every_commit() THEN RETURN; END IF;
    BEGIN
        UPDATE sharing.resources SET parent_id = NULL WHERE parent_id = ANY (p_folders);
        UPDATE sharing.resources SET id = gen_random_uuid() WHERE id = ANY (p_folders) AND is_folder;
        RAISE SQLSTATE 'SH001';
    EXCEPTION
        WHEN SQLSTATE 'SH001' THEN NULL;
        WHEN foreign_key_violation THEN PERFORM sharing.refuse_old_snapshot('a folder has gained content');
    END;
END $$;


CREATE FUNCTION sharing.require_format_1(p_is_newer boolean) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    IF p_is_newer THEN
        RAISE EXCEPTION 'sharing: this instance is too old for the trash and for tenants' USING HINT = 'Upgrade it.';
    END IF;
    RETURN true;
END $$;


CREATE FUNCTION sharing.resource_metadata(r sharing.resources, p_tenant text) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_build_object('owner_id', nullif(r.owner_id, sharing.nobody()), 'folder_id', r.parent_id)
        || jsonb_strip_nulls(jsonb_build_object(
               'trashed', nullif(r.trashed, false), 'collaborative', nullif(r.collaborative, false),
               'tenant', nullif(p_tenant, '')))
$$;


CREATE FUNCTION sharing.restamp_at_commit() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
DECLARE
    v_commit timestamptz := to_timestamp(nullif(current_setting('sharing.commit_epoch', true), '')::float8);
BEGIN
    IF v_commit IS NULL THEN
        IF clock_timestamp() < NEW.occurred_at + interval '20 milliseconds' THEN RETURN NULL; END IF;
        v_commit := to_timestamp(set_config('sharing.commit_epoch', extract(epoch FROM clock_timestamp())::text, true)::float8);
    END IF;
    -- The setting is the host's to change, so it is believed only as far as the present.
    UPDATE sharing.audit_pending SET occurred_at = least(v_commit, clock_timestamp())
    WHERE arrival = NEW.arrival AND occurred_at < v_commit;
    RETURN NULL;
END $$;


CREATE FUNCTION sharing.retry_rows_waiting_for(p_ids uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET enable_bitmapscan TO 'on'
    AS $$
BEGIN
    UPDATE sharing.rejected_rows SET settled = false WHERE waits_for && p_ids AND settled;
END $$;


CREATE FUNCTION sharing.revisit_followed(p_kind text, p_ids uuid[], p_at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF NOT sharing.follows_shares() THEN RETURN; END IF;
    PERFORM sharing.reconcile_pairs(array_agg(pair), p_at) FROM (
        SELECT key, pair FROM sharing.followed_rows WHERE p_kind IN ('user', 'group') AND (pair).recipient_id = ANY (p_ids)
        UNION ALL
        SELECT key, pair FROM sharing.followed_rows WHERE p_kind = 'resource' AND (pair).resource_id = ANY (p_ids)
    ) r
    WHERE NOT sharing.pair_is_in_step(pair, p_at)
       OR EXISTS (SELECT FROM sharing.rejected_rows WHERE (kind, key) = ('share', r.key::text) OFFSET 0);
END $$;


CREATE FUNCTION sharing.rivals_for_handle(p_kind text, p_handle text, p_tenant text, p_holder uuid) RETURNS SETOF text
    LANGUAGE sql STABLE
    AS $$
    SELECT key FROM sharing.rejected_rows
    WHERE kind IN ('user', 'group') AND kind = p_kind AND key <> p_holder::text
      AND left(normalize(fields ->> 'handle', NFC), 256) COLLATE "C" = p_handle
      AND coalesce(fields ->> 'tenant' = p_tenant, true)
$$;


CREATE FUNCTION sharing.row_is_in_step(p_kind text, f jsonb) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    v_rejected sharing.rejected_rows;
    v_followed sharing.followed_rows;
BEGIN
    SELECT * INTO v_rejected FROM sharing.rejected_rows WHERE (kind, key) = (p_kind, sharing.row_key(f));
    IF FOUND THEN RETURN v_rejected.reason = 'duplicate_id' OR sharing.fields_agree(f - 'error', v_rejected.fields); END IF;
    IF f ? 'fault' THEN RETURN false; END IF;
    IF p_kind = 'share' THEN
        SELECT * INTO v_followed FROM sharing.followed_rows WHERE key = (f ->> 'id')::uuid;
        -- The service may be a moment late to put the next row in the place of an expired one.
        RETURN FOUND AND v_followed = sharing.followed_row(f) AND (sharing.pair_is_in_step(v_followed.pair, now())
            OR EXISTS (SELECT FROM sharing.followed_pairs WHERE pair = v_followed.pair AND expires_at <= now()));
    END IF;
    RETURN sharing.fields_agree(
        f || jsonb_build_object('handle', normalize(f ->> 'handle', NFC), 'subject', coalesce(f ->> 'subject', f ->> 'id')),
        sharing.stored_fields(p_kind, f));
END $$;


CREATE FUNCTION sharing.row_key(p_fields jsonb) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT coalesce(p_fields ->> 'id', (p_fields ->> 'group_id') || '/' || (p_fields ->> 'user_id'))
$$;


CREATE FUNCTION sharing.rows_giving(p_kind text, p_key text) RETURNS TABLE(source bigint, row_key text, is_by_flags boolean)
    LANGUAGE sql STABLE
    AS $$
    SELECT source, row_key, s.is_by_flags FROM sharing.attached_rows r CROSS JOIN LATERAL (
        SELECT is_by_flags FROM sharing.attached_sources WHERE id = r.source AND kind = p_kind OFFSET 0
    ) s WHERE key = p_key COLLATE "C"
$$;


CREATE FUNCTION sharing.rows_of_pair(p sharing.pair) RETURNS SETOF sharing.followed_rows
    LANGUAGE sql STABLE
    AS $$
    SELECT * FROM sharing.followed_rows
    WHERE ((pair).resource_id, (pair).recipient_id) = (p.resource_id, p.recipient_id) AND pair = p
$$;


CREATE FUNCTION sharing.sees_every_commit() RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_next bigint;
BEGIN
    IF NOT sharing.snapshot_is_fixed() THEN RETURN true; END IF;
    PERFORM FROM pg_snapshot_xip(pg_current_snapshot()) running WHERE pg_xact_status(running) = 'committed';
    IF FOUND THEN RETURN false; END IF;
    v_next := pg_snapshot_xmax(pg_current_snapshot())::text;
    BEGIN
        WHILE pg_xact_status(v_next::text::xid8) IS DISTINCT FROM 'committed' LOOP
            v_next := v_next + 1;
        END LOOP;
        RETURN false;
    EXCEPTION WHEN invalid_parameter_value THEN
        -- That transaction has not begun yet.
        RETURN true;
    END;
END $$;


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
            v_outcome := sharing.put_row(v_row.kind, v_row.kept || v_row.fields, v_at);
            IF sharing.succeeded(v_outcome) THEN
                PERFORM sharing.clear_rejections(v_row.kind, ARRAY[v_row.key]);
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
EXCEPTION WHEN foreign_key_violation THEN
    IF NOT sharing.snapshot_is_fixed() THEN RAISE; END IF;
    PERFORM sharing.refuse_old_snapshot('something has come to depend on a rejected row');
END $$;


CREATE FUNCTION sharing.share_fault(s sharing.share_row, p_at timestamp with time zone) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN (s.document_id IS NULL) = (s.folder_id IS NULL) THEN 'invalid_resource'
                WHEN coalesce(s.recipient_type, '') NOT IN ('user', 'group') THEN 'invalid_recipient_type'
                WHEN sharing.permission_level(s.permission) IS NULL THEN 'invalid_permission'
                WHEN NOT sharing.is_time(s.created_at) THEN 'invalid_created_at'
                WHEN NOT sharing.is_time(s.expires_at) THEN 'invalid_expires_at'
                WHEN NOT sharing.is_live(s.expires_at, p_at) THEN 'expired' END
$$;


CREATE FUNCTION sharing.share_ids_of(p_owner uuid) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.shares WHERE owner_id = p_owner AND created_at >= '-infinity');
END $$;


CREATE FUNCTION sharing.share_ids_on(p_ids uuid[], p_is_folder boolean) RETURNS uuid[]
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN ARRAY(SELECT id FROM sharing.shares WHERE resource_id = ANY (p_ids) AND on_folder = p_is_folder);
END $$;


CREATE FUNCTION sharing.share_metadata(s sharing.shares) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_build_object(
        'share_id', s.id,
        'resource_type', sharing.kind_name(s.on_folder),
        'owner_id', nullif(s.owner_id, sharing.nobody()),
        'recipient_type', CASE WHEN s.user_id IS NULL THEN 'group' ELSE 'user' END,
        'recipient_id', coalesce(s.user_id, s.group_id),
        'permission', sharing.permission_name(s.permission),
        'expires_at', sharing.canonical_time(s.expires_at))
        || CASE WHEN s.can_share OR s.is_delegated THEN jsonb_strip_nulls(jsonb_build_object(
               'can_share', nullif(s.can_share, false), 'granted_by', CASE WHEN s.is_delegated THEN s.granted_by END)) ELSE '{}' END
$$;


CREATE FUNCTION sharing.shares_on(p_user uuid, p_resource uuid, p_is_folder boolean) RETURNS SETOF sharing.via
    LANGUAGE sql STABLE
    AS $$
    SELECT id, p_resource, p_is_folder, group_id, permission, expires_at
    FROM sharing.candidate_shares(p_user, p_resource, p_is_folder) WHERE reaches
    UNION ALL
    SELECT NULL, NULL, NULL, NULL, NULL, NULL
    FROM sharing.placed(p_resource, p_is_folder) r
    WHERE NOT sharing.require_format_1(r.trashed OR r.tenant <> '' OR (SELECT tenant <> '' FROM sharing.users WHERE id = p_user))
$$;


CREATE FUNCTION sharing.shares_through(p_user uuid, p_folder uuid) RETURNS SETOF sharing.via
    LANGUAGE sql STABLE
    AS $$
    SELECT s.*
    FROM sharing.folders_above(p_folder) above (id),
         LATERAL (SELECT * FROM sharing.shares_on(p_user, above.id, true) OFFSET 0) s
$$;


CREATE FUNCTION sharing.situation(p_user uuid, p_tenant text, p_resource uuid, p_is_folder boolean) RETURNS TABLE(owner_id uuid, folder_path uuid[], in_trash boolean, across_tenants boolean, owns_folder_above boolean)
    LANGUAGE sql STABLE
    AS $$
    SELECT r.owner_id, r.folder_path, r.trashed OR above.in_trash IS TRUE, r.tenant <> p_tenant,
           (p_user = ANY (above.team_owners)) IS TRUE
    FROM (SELECT * FROM sharing.placed(p_resource, p_is_folder) OFFSET 0) r LEFT JOIN LATERAL (
        -- The condition stands outside, so that at the top level nothing runs.
        SELECT * FROM (SELECT * FROM sharing.marks_on(r.folder_path) OFFSET 0) marks WHERE r.folder_path IS NOT NULL OFFSET 0
    ) above ON true
$$;


CREATE FUNCTION sharing.snapshot_is_fixed() RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
    SELECT current_setting('transaction_isolation') IN ('repeatable read', 'serializable')
$$;


CREATE FUNCTION sharing.spelt_uuid(p_text text) RETURNS uuid
    LANGUAGE plpgsql IMMUTABLE
    AS $$
DECLARE
    v_bare text COLLATE "C" := CASE
        WHEN octet_length(p_text) = 38 AND p_text COLLATE "C" LIKE '{%}' THEN substr(p_text, 2, 36)
        WHEN octet_length(p_text) = 45 AND p_text COLLATE "C" ILIKE 'urn:uuid:%' THEN substr(p_text, 10)
        ELSE p_text END;
BEGIN
    IF v_bare LIKE '________-____-____-____-____________' THEN v_bare := replace(v_bare, '-', ''); END IF;
    RETURN CASE WHEN octet_length(v_bare) = 32 AND ltrim(v_bare, '0123456789abcdefABCDEF') = '' THEN v_bare::uuid END;
END $$;


CREATE FUNCTION sharing.stale_paths() RETURNS TABLE(id uuid, path uuid[])
    LANGUAGE sql STABLE
    SET enable_seqscan TO 'on'
    SET enable_hashjoin TO 'on'
    SET jit TO 'off'
    AS $$
    WITH RECURSIVE folders AS MATERIALIZED (
        SELECT id, parent_id, path FROM sharing.resources WHERE is_folder
    ), walked AS (
        SELECT id, ARRAY[id] AS path FROM folders WHERE parent_id IS NULL
        UNION ALL
        SELECT folders.id, walked.path || folders.id FROM walked JOIN folders ON folders.parent_id = walked.id
    )
    SELECT id, coalesce(walked.path, ARRAY[id]) FROM folders LEFT JOIN walked USING (id)
    WHERE folders.path <> coalesce(walked.path, ARRAY[id])
$$;


CREATE FUNCTION sharing.stored_fields(p_kind text, f jsonb) RETURNS jsonb
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    CASE p_kind
    WHEN 'user' THEN RETURN (SELECT to_jsonb(u) FROM sharing.users u WHERE id = (f ->> 'id')::uuid);
    WHEN 'group' THEN RETURN (SELECT to_jsonb(g) FROM sharing.groups g WHERE id = (f ->> 'id')::uuid);
    WHEN 'member' THEN
        RETURN (SELECT to_jsonb(m) FROM sharing.members m WHERE (group_id, user_id) = ((f ->> 'group_id')::uuid, (f ->> 'user_id')::uuid));
    ELSE
        RETURN (SELECT to_jsonb(r) - CASE WHEN owner_id = sharing.nobody() THEN '' ELSE 'tenant' END
                    || jsonb_build_object('filename', name, 'folder_id', parent_id)
                FROM sharing.resources r WHERE (id, is_folder) = ((f ->> 'id')::uuid, p_kind = 'folder'));
    END CASE;
END $$;


CREATE FUNCTION sharing.subtree(p_folders uuid[]) RETURNS uuid[]
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN ARRAY(
        WITH RECURSIVE below (id) AS (
            SELECT unnest(p_folders)
            UNION
            SELECT child.id FROM below CROSS JOIN LATERAL (
                SELECT id FROM sharing.resources WHERE parent_id = below.id AND is_folder OFFSET 0
            ) child
        )
        SELECT id FROM below ORDER BY id);
END $$;


CREATE FUNCTION sharing.subtree_fault(p_old sharing.resources, p_new sharing.resources, p_subtree uuid[]) RETURNS text
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM FROM sharing.resources WHERE id = ANY (p_subtree) AND is_folder
        AND cardinality(path) - cardinality(p_old.path) + cardinality(p_new.path) > 64;
    IF FOUND THEN RETURN 'too_deep'; END IF;
    PERFORM FROM sharing.resources
    WHERE p_old.collaborative AND NOT p_new.collaborative AND parent_id = p_old.id AND owner_id <> p_new.owner_id LIMIT 1;
    RETURN CASE WHEN FOUND THEN 'holds_others' END;
END $$;


CREATE FUNCTION sharing.succeeded(p_outcome text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT p_outcome IN ('created', 'changed', 'unchanged')
$$;


CREATE FUNCTION sharing.sync_chunk(s sharing.attached_sources, p_keys text[]) RETURNS text[]
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_seem_new boolean;
    v_rows jsonb;
    v_orphans text[];
BEGIN
    -- Whoever reads a row for a change to another table holds no lock of the host's on it.
    PERFORM FROM sharing.attached_rows WHERE source = s.id AND row_key = ANY (p_keys) ORDER BY row_key FOR NO KEY UPDATE;
    v_seem_new := NOT FOUND;
    v_rows := sharing.read_rows(s, p_keys);
    v_orphans := sharing.note_rows(s.id, p_keys, v_rows, v_seem_new);
    IF v_rows = '[]' THEN RETURN v_orphans; END IF;
    IF s.kind = 'share' THEN
        PERFORM sharing.put_followed_rows(v_rows, clock_timestamp());
        RETURN v_orphans;
    ELSIF s.kind = 'member' THEN
        -- Waits for whoever is removing another row of the same membership.
        PERFORM FROM jsonb_to_recordset(v_rows) given (group_id uuid, user_id uuid) CROSS JOIN LATERAL (
            SELECT FROM sharing.members WHERE (group_id, user_id) = (given.group_id, given.user_id) FOR KEY SHARE) locked;
    ELSIF NOT s.has_unique_ids THEN
        SELECT jsonb_agg(CASE WHEN givers > 1 THEN f || '{"fault": "duplicate_id"}' ELSE f END) INTO v_rows
        FROM jsonb_array_elements(v_rows) f, LATERAL (SELECT count(*) FROM sharing.rows_giving(s.kind, f ->> 'id')) counted (givers);
    END IF;
    PERFORM sharing.put_rows(s.kind, v_rows);
    RETURN v_orphans;
END $$;


CREATE FUNCTION sharing.sync_keys(p_kind text, p_keys text[], p_also_by_flags boolean) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_orphans text[];
    v_source bigint;
    v_rows text[];
BEGIN
    FOR v_source, v_rows IN
        SELECT source, array_agg(row_key) FROM unnest(p_keys) key CROSS JOIN LATERAL sharing.rows_giving(p_kind, key)
        WHERE p_also_by_flags OR NOT is_by_flags GROUP BY source ORDER BY source
    LOOP
        v_orphans := v_orphans || sharing.sync_rows(v_source, v_rows);
    END LOOP;
    PERFORM sharing.drop_orphans(p_kind, v_orphans);
END $$;


CREATE FUNCTION sharing.sync_rows(p_source bigint, p_keys text[]) RETURNS text[]
    LANGUAGE plpgsql
    AS $$
DECLARE
    s sharing.attached_sources;
    v_keys text[];
    v_orphans text[];
BEGIN
    IF coalesce(cardinality(p_keys), 0) = 0 THEN RETURN NULL; END IF;
    SELECT * INTO s FROM sharing.attached_sources WHERE id = p_source;
    IF NOT FOUND THEN PERFORM sharing.refuse_old_snapshot('the mapping has changed'); END IF;
    IF cardinality(p_keys) = 1 AND octet_length(p_keys[1]) <= 2000 THEN RETURN sharing.sync_chunk(s, p_keys); END IF;
    FOR v_keys IN SELECT * FROM sharing.in_chunks(p_keys, 1000) LOOP
        v_orphans := v_orphans || sharing.sync_chunk(s, v_keys);
    END LOOP;
    RETURN v_orphans;
END $$;


CREATE FUNCTION sharing.tables_without_triggers() RETURNS SETOF text
    LANGUAGE sql STABLE
    SET enable_seqscan TO 'on'
    SET enable_hashjoin TO 'on'
    AS $$
    WITH expected (host_table, function_name) AS (
        SELECT unnest(depends_on || host_table), 'follow\_table\_%' FROM sharing.attached_sources WHERE is_followed
        UNION
        -- Format 1 has a function for each kind.
        SELECT source, 'follow_' || kind FROM sharing.attached_tables WHERE to_regproc('sharing.follow_' || kind) IS NOT NULL
    ), working AS MATERIALIZED (
        SELECT format('%I.%I', nspname, relname) COLLATE "default" AS host_table, proname
        FROM pg_proc p JOIN pg_trigger ON tgfoid = p.oid JOIN pg_class c ON c.oid = tgrelid JOIN pg_namespace n ON n.oid = relnamespace
        WHERE pronamespace = 'sharing'::regnamespace AND proname LIKE 'follow\_%' AND tgenabled IN ('O', 'A')
        GROUP BY 1, 2 HAVING count(*) = 4
    )
    SELECT DISTINCT host_table FROM expected
    WHERE NOT EXISTS (SELECT FROM working WHERE working.host_table = expected.host_table AND proname::text LIKE function_name)
    ORDER BY 1
$$;


CREATE FUNCTION sharing.tenant_metadata(p_tenant text) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT CASE WHEN p_tenant <> '' THEN jsonb_build_object('tenant', p_tenant) ELSE '{}' END
$$;


CREATE FUNCTION sharing.tenant_of(r sharing.resources) RETURNS text
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN r.tenant || (SELECT tenant FROM sharing.users WHERE id = r.owner_id);
END $$;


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
    PERFORM sharing.lock_shares(sharing.share_ids_of(p_from));
    PERFORM sharing.transfer_resources(v_folders, true, p_to, ''::text, p_at, p_ip);
    PERFORM sharing.transfer_resources(v_documents, false, p_to, ''::text, p_at, p_ip);
    PERFORM sharing.revisit_followed('resource', v_folders || v_documents, p_at);
    RETURN CASE WHEN cardinality(v_folders || v_documents) > 0 THEN 'changed' ELSE 'unchanged' END;
END $$;


CREATE FUNCTION sharing.transfer_resources(p_ids uuid[], p_is_folder boolean, p_to uuid, p_tenant text, p_at timestamp with time zone, p_ip text) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_tenant text := p_tenant || (SELECT tenant FROM sharing.users WHERE id = p_to);
BEGIN
    PERFORM sharing.end_shares_to_new_owner(p_ids, p_is_folder, p_to, p_at, p_ip);
    WITH moved AS (
        UPDATE sharing.resources r SET owner_id = p_to, tenant = p_tenant
        WHERE id = ANY (p_ids) AND is_folder = p_is_folder
        RETURNING id, sharing.resource_metadata(r, v_tenant) AS metadata
    )
    INSERT INTO sharing.audit_log (event_type, occurred_at, resource_id, ip_address, metadata)
    SELECT sharing.kind_name(p_is_folder) || '.transferred', p_at, id, p_ip,
           metadata || sharing.previous_metadata(old.owner_id, old.parent_id, old.tenant <> v_tenant)
    -- A statement does not see its own writes, so this is how they were.
    FROM moved CROSS JOIN LATERAL (SELECT * FROM sharing.placed(moved.id, p_is_folder) OFFSET 0) old ORDER BY id;
END $$;


CREATE FUNCTION sharing.transfer_resources(p_ids uuid[], p_is_folder boolean, p_from uuid, p_to uuid, p_at timestamp with time zone, p_ip text) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT sharing.transfer_resources(p_ids, p_is_folder, p_to, ''::text, p_at, p_ip)
$$;


CREATE FUNCTION sharing.true_orphans(p_kind text, p_keys text[]) RETURNS text[]
    LANGUAGE plpgsql
    AS $$
DECLARE
    v_kept text[];
BEGIN
    -- Two transactions may each be removing one of a key's two rows. The lock has one of them see that.
    v_kept := ARRAY(
        SELECT key FROM sharing.attached_rows
        WHERE key = ANY (p_keys) AND source = ANY (ARRAY(SELECT id FROM sharing.attached_sources WHERE kind = p_kind))
        FOR KEY SHARE);
    -- The row that is left no longer has a duplicate id.
    IF p_kind <> 'member' AND cardinality(v_kept) > 0 THEN PERFORM sharing.sync_keys(p_kind, v_kept, true); END IF;
    RETURN ARRAY(SELECT unnest(p_keys) EXCEPT SELECT unnest(v_kept));
END $$;


CREATE FUNCTION sharing.unknown_id() RETURNS uuid
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT '00000000-5ba4-81d5-9000-000000000001'::uuid
$$;


CREATE TABLE sharing.users (
    id uuid NOT NULL,
    handle text COLLATE pg_catalog."C",
    subject text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL,
    active boolean NOT NULL,
    tenant text DEFAULT ''::text NOT NULL COLLATE pg_catalog."C",
    auditor boolean DEFAULT false NOT NULL,
    CONSTRAINT users_role_check CHECK ((role = ANY (ARRAY['user'::text, 'admin'::text])))
);


CREATE FUNCTION sharing.user_metadata(u sharing.users) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_build_object('role', u.role, 'active', u.active)
        || sharing.flag_metadata('auditor', u.auditor) || sharing.tenant_metadata(u.tenant)
$$;


CREATE FUNCTION sharing.user_with_handle(p_handle text, p_tenant text) RETURNS SETOF sharing.users
    LANGUAGE sql STABLE
    AS $$
    SELECT * FROM sharing.users u
    WHERE (handle, tenant) = (p_handle, p_tenant)
      AND NOT EXISTS (SELECT FROM sharing.rivals_for_handle('user', p_handle, p_tenant, u.id) OFFSET 0)
$$;


CREATE FUNCTION sharing.user_with_subject(p_subject text) RETURNS SETOF sharing.users
    LANGUAGE sql STABLE
    AS $$
    SELECT * FROM sharing.users u
    WHERE subject = p_subject AND id <> sharing.nobody() AND NOT EXISTS (
        SELECT FROM sharing.rejected_rows
        WHERE kind = 'user' AND left(coalesce(fields ->> 'subject', key), 256) COLLATE "C" = p_subject
          AND key <> u.id::text
        OFFSET 0)
$$;


CREATE FUNCTION sharing.uuid_of(p_kind text, p_text text) RETURNS uuid
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    v_uuid uuid := CASE WHEN octet_length(p_text) >= 32 THEN sharing.spelt_uuid(p_text) END;
BEGIN
    RETURN CASE WHEN v_uuid IS NULL THEN CASE WHEN sharing.is_label(p_text) THEN sharing.derived_uuid(p_kind, p_text) END
                WHEN NOT sharing.is_derived(v_uuid) THEN v_uuid END;
END $$;


CREATE FUNCTION sharing.valid_shares(p_rows jsonb, p_at timestamp with time zone) RETURNS TABLE(id uuid, resource_id uuid, on_folder boolean, owner_id uuid, resource_created_at timestamp with time zone, user_id uuid, group_id uuid, permission smallint, created_at timestamp with time zone, expires_at timestamp with time zone, can_share boolean, granted_by uuid, is_delegated boolean)
    LANGUAGE sql STABLE
    AS $$
    SELECT g.id, r.id, r.is_folder, r.owner_id, r.created_at,
           CASE g.recipient_type WHEN 'user' THEN g.recipient_id END,
           CASE g.recipient_type WHEN 'group' THEN g.recipient_id END,
           sharing.permission_level(g.permission), coalesce(g.created_at, p_at), g.expires_at,
           g.can_share, g.delegate_id, g.delegate_id IS NOT NULL
    FROM (
        SELECT coalesce(s.document_id, s.folder_id), s.document_id IS NULL, array_agg(s),
               -- Only a share that was held back has these two.
               array_agg(f ? 'can_share'), array_agg((f ->> 'granted_by')::uuid)
        FROM jsonb_array_elements(p_rows) f, jsonb_populate_record(NULL::sharing.share_row, f) s
        WHERE sharing.share_fault(s, p_at) IS NULL GROUP BY 1, 2 ORDER BY 1, 2
    ) given (id, is_folder, shares, can_share, delegates)
    CROSS JOIN LATERAL (
        SELECT id, is_folder, owner_id, created_at,
               (SELECT count(*) FROM sharing.shares WHERE (resource_id, on_folder) = (given.id, given.is_folder)) AS shares
        FROM sharing.resources WHERE (id, is_folder) = (given.id, given.is_folder) OFFSET 0
    ) r
    CROSS JOIN LATERAL unnest(given.shares, given.can_share, given.delegates) WITH ORDINALITY
        g (id, document_id, folder_id, owner_id, recipient_type, recipient_id, permission, created_at, expires_at,
           can_share, delegate_id, nth)
    WHERE coalesce(g.owner_id, r.owner_id) = r.owner_id AND r.shares + g.nth <= 10000
      AND CASE g.recipient_type
          WHEN 'group' THEN EXISTS (SELECT FROM sharing.groups WHERE id = g.recipient_id OFFSET 0)
          ELSE g.recipient_id <> r.owner_id AND EXISTS (SELECT FROM sharing.users WHERE id = g.recipient_id OFFSET 0) END
$$;


CREATE FUNCTION sharing.wake(p_ids uuid[]) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT sharing.retry_rows_waiting_for(p_ids)
$$;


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
        PERFORM sharing.put_user(p_id, v_placeholder, v_placeholder, 'user', false, NULL, NULL, p_at, NULL);
    ELSIF p_kind = 'group' THEN
        PERFORM FROM sharing.groups WHERE id = p_id FOR UPDATE;
        IF NOT FOUND THEN RETURN; END IF;
        PERFORM sharing.hold_back_shares(
            ARRAY(SELECT id FROM sharing.shares WHERE group_id = p_id), 'unknown_recipient', p_at);
        PERFORM sharing.reject('member', to_jsonb(m), 'unknown_group', true) FROM sharing.members m WHERE group_id = p_id;
        UPDATE sharing.rejected_rows SET kept = jsonb_build_object('tenant', g.tenant)
        FROM sharing.groups g WHERE g.id = p_id AND (kind, key) = ('group', p_id::text);
        PERFORM sharing.delete_group(p_id, p_at, NULL);
    ELSE
        IF p_kind = 'folder' THEN
            v_folders := sharing.lock_subtree(ARRAY[p_id], NULL, NULL);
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
        UPDATE sharing.rejected_rows
        SET kept = jsonb_build_object('trashed', r.trashed, 'collaborative', r.collaborative, 'tenant', r.tenant)
        FROM (SELECT * FROM sharing.resources WHERE id = ANY (v_folders) AND is_folder
              UNION ALL SELECT * FROM sharing.resources WHERE id = ANY (v_documents) AND NOT is_folder) r
        WHERE (kind, key) = (sharing.kind_name(r.is_folder), r.id::text);
        PERFORM sharing.hold_back_shares(sharing.share_ids_on(v_documents, false), 'unknown_document', p_at),
                sharing.hold_back_shares(sharing.share_ids_on(v_folders, true), 'unknown_folder', p_at);
        PERFORM sharing.delete_resources(v_documents, false, p_at, NULL);
        PERFORM sharing.delete_resources(v_folders, true, p_at, NULL);
        RETURN;
    END IF;
    -- Its old handle is free now.
    PERFORM sharing.retry_rows_waiting_for(ARRAY[p_id]);
END $$;


CREATE AGGREGATE sharing.any_id(uuid) (
    SFUNC = sharing.first_of,
    STYPE = uuid
);


CREATE TABLE public.crew_people (
    crew_id text NOT NULL,
    person_id integer NOT NULL
);


CREATE TABLE public.crews (
    id text NOT NULL,
    name text,
    team text
);


CREATE TABLE public.nodes (
    id integer NOT NULL,
    kind text,
    title text,
    size text DEFAULT '5'::text,
    parent_id integer,
    binned boolean DEFAULT false NOT NULL,
    team text
);


CREATE TABLE public.old_shares (
    id integer NOT NULL,
    node_id integer,
    person_id integer
);


CREATE SEQUENCE public.old_shares_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


ALTER SEQUENCE public.old_shares_id_seq OWNED BY public.old_shares.id;


CREATE TABLE public.owners (
    node_id integer NOT NULL,
    person_id integer
);


CREATE TABLE public.people (
    id integer NOT NULL,
    login text,
    team text,
    suspended boolean DEFAULT false NOT NULL,
    role text DEFAULT 'user'::text NOT NULL,
    audits boolean DEFAULT false NOT NULL
);


CREATE TABLE public.readers (
    id integer NOT NULL,
    node_id integer,
    person_id integer,
    level text
);


CREATE SEQUENCE public.readers_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


ALTER SEQUENCE public.readers_id_seq OWNED BY public.readers.id;


CREATE TABLE sharing.__diesel_schema_migrations (
    version character varying(50) NOT NULL,
    run_on timestamp without time zone DEFAULT CURRENT_TIMESTAMP NOT NULL
);


CREATE TABLE sharing.adopted_shares (
    id uuid NOT NULL
);


ALTER TABLE sharing.attach_chunks ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME sharing.attach_chunks_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


CREATE TABLE sharing.attached_rows (
    source bigint NOT NULL,
    row_key text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C"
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


CREATE TABLE sharing.followed_pairs (
    pair sharing.pair NOT NULL,
    share_id uuid NOT NULL,
    expires_at timestamp with time zone
);


CREATE TABLE sharing.host_ids (
    id uuid NOT NULL,
    host_id text NOT NULL COLLATE pg_catalog."C"
);


CREATE TABLE sharing.installed_functions (
    only_row boolean DEFAULT true NOT NULL,
    revision integer NOT NULL,
    source_hash text NOT NULL,
    catalogue_hash text NOT NULL,
    CONSTRAINT installed_functions_only_row_check CHECK (only_row)
);


CREATE TABLE sharing.links (
    id uuid NOT NULL,
    resource_id uuid NOT NULL,
    on_folder boolean NOT NULL,
    created_by uuid NOT NULL,
    created_at timestamp with time zone NOT NULL,
    permission smallint NOT NULL,
    expires_at timestamp with time zone,
    max_uses bigint,
    uses bigint NOT NULL,
    label text,
    password_hash text,
    password_version bigint NOT NULL,
    wrong_passwords jsonb NOT NULL,
    CONSTRAINT links_permission_check CHECK ((permission = ANY (ARRAY[10, 20, 30])))
);


CREATE TABLE sharing.members (
    group_id uuid NOT NULL,
    user_id uuid NOT NULL
);


CREATE TABLE sharing.pending_repairs (
    function_name text NOT NULL
);


ALTER TABLE sharing.rechecks ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME sharing.rechecks_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


CREATE TABLE sharing.rejected_rows (
    kind text NOT NULL,
    key text NOT NULL,
    reason text NOT NULL,
    fields jsonb NOT NULL,
    rejected_at timestamp with time zone NOT NULL,
    waits_for uuid[] NOT NULL,
    settled boolean NOT NULL,
    kept jsonb DEFAULT '{}'::jsonb NOT NULL
);


CREATE TABLE sharing.webhook (
    is_the_row boolean DEFAULT true NOT NULL,
    "position" bigint NOT NULL,
    holder uuid,
    held_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    failures bigint DEFAULT 0 NOT NULL,
    last_error text,
    retry_at timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    is_paused boolean DEFAULT false NOT NULL,
    CONSTRAINT webhook_is_the_row_check CHECK (is_the_row)
);


ALTER TABLE ONLY sharing.audit_log ATTACH PARTITION sharing.audit_pending DEFAULT;


ALTER TABLE ONLY sharing.audit_log ATTACH PARTITION sharing.audit_sealed FOR VALUES FROM (MINVALUE) TO (MAXVALUE);


ALTER TABLE ONLY public.old_shares ALTER COLUMN id SET DEFAULT nextval('public.old_shares_id_seq'::regclass);


ALTER TABLE ONLY public.readers ALTER COLUMN id SET DEFAULT nextval('public.readers_id_seq'::regclass);


ALTER TABLE ONLY sharing.audit_log ALTER COLUMN arrival SET DEFAULT nextval('sharing.audit_arrival'::regclass);


INSERT INTO public.crew_people VALUES ('design', 2);
INSERT INTO public.crew_people VALUES ('design', 7);


INSERT INTO public.crews VALUES ('design', 'design', 'acme');


INSERT INTO public.nodes VALUES (10, 'folder', 'Plans', '5', NULL, false, NULL);
INSERT INTO public.nodes VALUES (1, 'file', 'Plan é.pdf', '5', 10, false, NULL);
INSERT INTO public.nodes VALUES (2, 'file', 'Bob''s notes', '5', 10, false, NULL);
INSERT INTO public.nodes VALUES (3, 'file', 'Binned', '5', 11, false, NULL);
INSERT INTO public.nodes VALUES (6, 'file', 'Elsewhere', '5', NULL, false, NULL);
INSERT INTO public.nodes VALUES (5, 'file', 'Handbook', '5', NULL, false, 'acme');
INSERT INTO public.nodes VALUES (11, 'folder', 'Bin', '5', NULL, true, NULL);
INSERT INTO public.nodes VALUES (4, 'file', 'Budget', '5', NULL, false, NULL);
INSERT INTO public.nodes VALUES (7, 'file', 'Draft', 'large', NULL, false, NULL);


INSERT INTO public.old_shares VALUES (1, 7, 2);
INSERT INTO public.old_shares VALUES (2, 7, 3);


INSERT INTO public.owners VALUES (10, 1);
INSERT INTO public.owners VALUES (11, 1);
INSERT INTO public.owners VALUES (1, 1);
INSERT INTO public.owners VALUES (2, 2);
INSERT INTO public.owners VALUES (3, 1);
INSERT INTO public.owners VALUES (4, 1);
INSERT INTO public.owners VALUES (6, 4);
INSERT INTO public.owners VALUES (7, 1);
INSERT INTO public.owners VALUES (12, 3);
INSERT INTO public.owners VALUES (8, 3);


INSERT INTO public.people VALUES (1, 'alice', 'acme', false, 'user', false);
INSERT INTO public.people VALUES (2, 'bob', 'acme', false, 'user', false);
INSERT INTO public.people VALUES (3, 'carol', 'acme', false, 'user', false);
INSERT INTO public.people VALUES (4, 'alice', 'other', false, 'user', false);
INSERT INTO public.people VALUES (5, NULL, 'acme', false, 'user', false);
INSERT INTO public.people VALUES (7, 'Zoë', 'acme', false, 'user', false);
INSERT INTO public.people VALUES (6, 'audit', 'acme', false, 'user', true);
INSERT INTO public.people VALUES (9, 'admin', NULL, false, 'admin', false);
INSERT INTO public.people VALUES (20, 'late', 'nowhere', false, 'user', false);


INSERT INTO public.readers VALUES (1, 5, 2, 'edit');
INSERT INTO public.readers VALUES (2, 5, 2, 'view');
INSERT INTO public.readers VALUES (3, 5, 3, 'view');


INSERT INTO sharing.__diesel_schema_migrations VALUES ('0001', '2026-12-20 00:21:03.58521');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0002', '2026-12-20 00:21:03.607789');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0003', '2026-12-20 00:21:03.618109');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0004', '2026-12-20 00:21:03.621981');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0005', '2026-12-20 00:21:03.629867');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0006', '2026-12-20 00:21:03.637036');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0007', '2026-12-20 00:21:03.641762');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0008', '2026-12-20 00:21:03.646385');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0009', '2026-12-20 00:21:03.650541');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0010', '2026-12-20 00:21:03.653685');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0011', '2026-12-20 00:21:03.656624');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0012', '2026-12-20 00:21:03.659655');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0013', '2026-12-20 00:21:03.664167');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0014', '2026-12-20 00:21:03.678417');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0015', '2026-12-20 00:21:03.681771');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0016', '2026-12-20 00:21:03.688272');
INSERT INTO sharing.__diesel_schema_migrations VALUES ('0017', '2026-12-20 00:21:03.691777');


INSERT INTO sharing.adopted_shares VALUES ('87a80d7a-5ba4-81d5-945c-ac9c37e4e15e');
INSERT INTO sharing.adopted_shares VALUES ('cdd61538-5ba4-81d5-99ab-9f0dc8b8d4f8');




INSERT INTO sharing.attached_rows VALUES (1471637772346634248, '1', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e');
INSERT INTO sharing.attached_rows VALUES (1471637772346634248, '2', '0195616c-5ba4-81d5-9990-b9d0d41435fa');
INSERT INTO sharing.attached_rows VALUES (1471637772346634248, '3', '4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186');
INSERT INTO sharing.attached_rows VALUES (1471637772346634248, '4', '96f0bff7-5ba4-81d5-924a-7fd40bd96af0');
INSERT INTO sharing.attached_rows VALUES (1471637772346634248, '5', '856c5003-5ba4-81d5-9001-245c65a8fb4b');
INSERT INTO sharing.attached_rows VALUES (1471637772346634248, '6', 'dbffce9e-5ba4-81d5-92e6-fec327ae8a6e');
INSERT INTO sharing.attached_rows VALUES (1471637772346634248, '7', '20bdc7ae-5ba4-81d5-9675-6c4002d0295b');
INSERT INTO sharing.attached_rows VALUES (1471637772346634248, '9', '1137a11d-5ba4-81d5-9840-8d12e6722bfa');
INSERT INTO sharing.attached_rows VALUES (6042419165885004142, 'design', '3d344180-5ba4-81d5-9d3f-e83c5b40185e');
INSERT INTO sharing.attached_rows VALUES (2367809940746083617, '["design", "2"]', '3d344180-5ba4-81d5-9d3f-e83c5b40185e/0195616c-5ba4-81d5-9990-b9d0d41435fa');
INSERT INTO sharing.attached_rows VALUES (2367809940746083617, '["design", "7"]', '3d344180-5ba4-81d5-9d3f-e83c5b40185e/20bdc7ae-5ba4-81d5-9675-6c4002d0295b');
INSERT INTO sharing.attached_rows VALUES (1884323304684487231, '10', '2057be84-5ba4-81d5-9771-dcaa42d4eb35');
INSERT INTO sharing.attached_rows VALUES (1884323304684487231, '11', '522642fa-5ba4-81d5-9fdb-f76363f6a279');
INSERT INTO sharing.attached_rows VALUES (4758620023765021757, '1', 'e605812c-5ba4-81d5-9378-d2cfeb120c12');
INSERT INTO sharing.attached_rows VALUES (4758620023765021757, '2', 'b65914ac-5ba4-81d5-9373-2f595ad2b090');
INSERT INTO sharing.attached_rows VALUES (4758620023765021757, '3', '0b44a7ff-5ba4-81d5-9403-bea1aae4d503');
INSERT INTO sharing.attached_rows VALUES (4758620023765021757, '4', 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6');
INSERT INTO sharing.attached_rows VALUES (4758620023765021757, '5', '3397125a-5ba4-81d5-952d-1c467ca86100');
INSERT INTO sharing.attached_rows VALUES (4758620023765021757, '6', '99031502-5ba4-81d5-9245-ef7321d887fb');
INSERT INTO sharing.attached_rows VALUES (4758620023765021757, '7', 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1');
INSERT INTO sharing.attached_rows VALUES (7550440992354427102, '1', '48695101-5ba4-81d5-987f-6984c6c8e596');
INSERT INTO sharing.attached_rows VALUES (7550440992354427102, '2', '0ae288df-5ba4-81d5-9fff-746cb6eeac0e');
INSERT INTO sharing.attached_rows VALUES (7550440992354427102, '3', '00045d26-5ba4-81d5-987b-25adf664ea5e');
INSERT INTO sharing.attached_rows VALUES (1471637772346634248, '20', 'b8ece9b4-5ba4-81d5-952d-1ccdc242c410');


INSERT INTO sharing.attached_sources VALUES (1471637772346634248, 'user', 'public.people', '{}', false, true, true, true);
INSERT INTO sharing.attached_sources VALUES (6042419165885004142, 'group', 'public.crews', '{}', false, true, true, true);
INSERT INTO sharing.attached_sources VALUES (2367809940746083617, 'member', 'public.crew_people', '{}', false, true, true, true);
INSERT INTO sharing.attached_sources VALUES (1884323304684487231, 'folder', 'public.nodes', '{public.owners}', false, true, true, true);
INSERT INTO sharing.attached_sources VALUES (4758620023765021757, 'document', 'public.nodes', '{public.owners}', false, true, true, true);
INSERT INTO sharing.attached_sources VALUES (7550440992354427102, 'share', 'public.readers', '{}', false, true, false, true);
INSERT INTO sharing.attached_sources VALUES (6434715442973851964, 'share', 'public.old_shares', '{}', false, false, false, true);


INSERT INTO sharing.attached_tables VALUES ('document', 'public.nodes', 39462);
INSERT INTO sharing.attached_tables VALUES ('folder', 'public.nodes', 39462);
INSERT INTO sharing.attached_tables VALUES ('group', 'public.crews', 39448);
INSERT INTO sharing.attached_tables VALUES ('member', 'public.crew_people', 39455);
INSERT INTO sharing.attached_tables VALUES ('user', 'public.people', 39438);


INSERT INTO sharing.audit_pending VALUES (NULL, '2026-12-20 00:21:10.600413+00', 74, NULL, 'b8ece9b4-5ba4-81d5-952d-1ccdc242c410', 'user.created', NULL, '{"role": "user", "active": true, "tenant": "nowhere"}', NULL);


INSERT INTO sharing.audit_sealed VALUES (1, '2026-12-20 00:21:04.009422+00', NULL, NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', 'user.created', NULL, '{"role": "user", "active": true, "tenant": "acme"}', '\x6a4e8a3b986c1f1c7c6d7987731b8f7790dc648c7b9f5ac280044feb6f2b8761');
INSERT INTO sharing.audit_sealed VALUES (2, '2026-12-20 00:21:04.009422+00', NULL, NULL, '0195616c-5ba4-81d5-9990-b9d0d41435fa', 'user.created', NULL, '{"role": "user", "active": true, "tenant": "acme"}', '\x75ad61983f8e738e609f599a4761305bf95cafaaa1fb55e5ce787b6bbacc059f');
INSERT INTO sharing.audit_sealed VALUES (3, '2026-12-20 00:21:04.009422+00', NULL, NULL, '4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186', 'user.created', NULL, '{"role": "user", "active": true, "tenant": "acme"}', '\x3081e1a5ab9f4c5b7bd25ffaeefa45ad9bcab9ece172423d4cb69c38be9f0a61');
INSERT INTO sharing.audit_sealed VALUES (4, '2026-12-20 00:21:04.009422+00', NULL, NULL, '96f0bff7-5ba4-81d5-924a-7fd40bd96af0', 'user.created', NULL, '{"role": "user", "active": true, "tenant": "other"}', '\xb4aa87b4096f10966eea598294458d50dbdee1d3a2dda6cc783cef8e4f47dd6c');
INSERT INTO sharing.audit_sealed VALUES (5, '2026-12-20 00:21:04.009422+00', NULL, NULL, '856c5003-5ba4-81d5-9001-245c65a8fb4b', 'user.created', NULL, '{"role": "user", "active": true, "tenant": "acme"}', '\x2497831e3248945303bc495368fa2de425e050b4f4b64d33034d77b3de68617b');
INSERT INTO sharing.audit_sealed VALUES (6, '2026-12-20 00:21:04.009422+00', NULL, NULL, 'dbffce9e-5ba4-81d5-92e6-fec327ae8a6e', 'user.created', NULL, '{"role": "user", "active": true, "tenant": "acme", "auditor": true}', '\x99036b31735307357b32696924dfb0edb81f9dc7723541e6d75791c521571b07');
INSERT INTO sharing.audit_sealed VALUES (7, '2026-12-20 00:21:04.009422+00', NULL, NULL, '20bdc7ae-5ba4-81d5-9675-6c4002d0295b', 'user.created', NULL, '{"role": "user", "active": true, "tenant": "acme"}', '\xda7e231d9ceb805470499f085d3204084d015f4c6db3c580f8d5af1b969f2e10');
INSERT INTO sharing.audit_sealed VALUES (8, '2026-12-20 00:21:04.009422+00', NULL, NULL, 'a4e13249-5ba4-81d5-9abf-6f5bd9c3fe4c', 'user.created', NULL, '{"role": "user", "active": true, "tenant": "acme"}', '\xea0d7e6ba1a5d6230da9eda170aa61508487483b133f38d7876268522543a35e');
INSERT INTO sharing.audit_sealed VALUES (9, '2026-12-20 00:21:04.009422+00', NULL, NULL, '1137a11d-5ba4-81d5-9840-8d12e6722bfa', 'user.created', NULL, '{"role": "admin", "active": true}', '\x12e542f24355fee74cc1f15133df4f9cedb204055b333b6c3810e2300fcbc15c');
INSERT INTO sharing.audit_sealed VALUES (10, '2026-12-20 00:21:04.015159+00', NULL, NULL, '3d344180-5ba4-81d5-9d3f-e83c5b40185e', 'group.created', NULL, '{"tenant": "acme"}', '\xfdaa0b6141242f12fc207b6b24458ee7ea90454480b5b69260d1216182bd8bce');
INSERT INTO sharing.audit_sealed VALUES (11, '2026-12-20 00:21:04.015159+00', NULL, NULL, 'b4f98b18-5ba4-81d5-92cf-eaefc66c3414', 'group.created', NULL, '{"tenant": "acme"}', '\x483ade4d83c456453b074774d3c13b4c907c4e8742568938e1084c8f112f52d4');
INSERT INTO sharing.audit_sealed VALUES (12, '2026-12-20 00:21:04.018049+00', NULL, NULL, '3d344180-5ba4-81d5-9d3f-e83c5b40185e', 'group.member_added', NULL, '{"tenant": "acme", "user_id": "0195616c-5ba4-81d5-9990-b9d0d41435fa"}', '\xf7f1b0070949d8bd9adf1e2c6749700d6579030bef4225234ca091735fcdcc71');
INSERT INTO sharing.audit_sealed VALUES (13, '2026-12-20 00:21:04.018049+00', NULL, NULL, '3d344180-5ba4-81d5-9d3f-e83c5b40185e', 'group.member_added', NULL, '{"tenant": "acme", "user_id": "20bdc7ae-5ba4-81d5-9675-6c4002d0295b"}', '\xf63dca6df70c1f334c26ebb5a97f669a85effa3674857d3cd22418e02af73d0f');
INSERT INTO sharing.audit_sealed VALUES (14, '2026-12-20 00:21:04.018049+00', NULL, NULL, 'b4f98b18-5ba4-81d5-92cf-eaefc66c3414', 'group.member_added', NULL, '{"tenant": "acme", "user_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186"}', '\x67527039e40cf14ef31d65491e2d043e3d1027970f9233c19a1cf46b5cc0319f');
INSERT INTO sharing.audit_sealed VALUES (15, '2026-12-20 00:21:04.021457+00', NULL, NULL, '2057be84-5ba4-81d5-9771-dcaa42d4eb35', 'folder.created', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null, "collaborative": true}', '\xbd5d51b725078aec864e1b8d23bb2fa9a6eabeb361c6c1e68d1e1bfe76517b2f');
INSERT INTO sharing.audit_sealed VALUES (16, '2026-12-20 00:21:04.021457+00', NULL, NULL, '522642fa-5ba4-81d5-9fdb-f76363f6a279', 'folder.created', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null, "collaborative": true}', '\x7959b0bbb42ad456e2a57300eaf6c43494482761b88fbc54421f768cbad46336');
INSERT INTO sharing.audit_sealed VALUES (17, '2026-12-20 00:21:04.021457+00', NULL, NULL, 'c67ebc4d-5ba4-81d5-98e1-1467217f7ad9', 'folder.created', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null, "collaborative": true}', '\x1dceef81a90696662e2f301383fa0e2a81428b7a3186e93880549cc2ffe859df');
INSERT INTO sharing.audit_sealed VALUES (18, '2026-12-20 00:21:04.025355+00', NULL, NULL, 'e605812c-5ba4-81d5-9378-d2cfeb120c12', 'document.created', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": "2057be84-5ba4-81d5-9771-dcaa42d4eb35"}', '\x754fb1d9afa2e5b73362ea61fa6fa783e84e2116aa96faead10fecbc3b5c33d6');
INSERT INTO sharing.audit_sealed VALUES (19, '2026-12-20 00:21:04.025355+00', NULL, NULL, 'b65914ac-5ba4-81d5-9373-2f595ad2b090', 'document.created', NULL, '{"tenant": "acme", "owner_id": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "folder_id": "2057be84-5ba4-81d5-9771-dcaa42d4eb35"}', '\x5560c7a5f41dad81b571870ff7f91b806afcb2209cf822375592461e3615a816');
INSERT INTO sharing.audit_sealed VALUES (20, '2026-12-20 00:21:04.025355+00', NULL, NULL, '0b44a7ff-5ba4-81d5-9403-bea1aae4d503', 'document.created', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": "522642fa-5ba4-81d5-9fdb-f76363f6a279"}', '\xda371aebddfe8143d3800abe66abaaabec31db9529503f15422d262ee2ca444e');
INSERT INTO sharing.audit_sealed VALUES (21, '2026-12-20 00:21:04.025355+00', NULL, NULL, 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'document.created', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null}', '\x97d3c047a33546d223d9cf5951e5a6aa214a4277b9c602d8b680ee34736197cc');
INSERT INTO sharing.audit_sealed VALUES (22, '2026-12-20 00:21:04.025355+00', NULL, NULL, '99031502-5ba4-81d5-9245-ef7321d887fb', 'document.created', NULL, '{"tenant": "other", "owner_id": "96f0bff7-5ba4-81d5-924a-7fd40bd96af0", "folder_id": null}', '\x44cdacb946d0fdef25aa614d4e051fb4f8fdf8d8d59a142acc796339428ba578');
INSERT INTO sharing.audit_sealed VALUES (23, '2026-12-20 00:21:04.025355+00', NULL, NULL, 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'document.created', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null}', '\x09a657748578e58f06fa87bdbaa8adec2d64ec9c117ba78487c6468da327e1a0');
INSERT INTO sharing.audit_sealed VALUES (24, '2026-12-20 00:21:04.025355+00', NULL, NULL, '168d29f9-5ba4-81d5-9d30-8fac0738ceef', 'document.created', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null}', '\xa8ecfa7ad8d112b0ab4f79b8fd79e2c06140d069b9a49655ce23de170ab1fd53');
INSERT INTO sharing.audit_sealed VALUES (25, '2026-12-20 00:21:04.025355+00', NULL, NULL, '3397125a-5ba4-81d5-952d-1c467ca86100', 'document.created', NULL, '{"tenant": "acme", "owner_id": null, "folder_id": null}', '\x032a7f9083388157406005ca24a22226c3a1d4b3c0261c607dc124b571598c31');
INSERT INTO sharing.audit_sealed VALUES (26, '2026-12-20 00:21:04.029737+00', NULL, NULL, '3397125a-5ba4-81d5-952d-1c467ca86100', 'share.granted', NULL, '{"tenant": "acme", "followed": true, "owner_id": null, "share_id": "adcea5d9-d879-4c1a-9f8b-2fb83a02484d", "created_at": "2026-12-20T00:21:04.029737Z", "expires_at": null, "permission": "edit", "recipient_id": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "resource_type": "document", "recipient_type": "user"}', '\x04a8345ad694e5023bb4511b5561220b75e0b0708b8e9620321a7bd76ea8d85f');
INSERT INTO sharing.audit_sealed VALUES (27, '2026-12-20 00:21:04.029737+00', NULL, NULL, '3397125a-5ba4-81d5-952d-1c467ca86100', 'share.granted', NULL, '{"tenant": "acme", "followed": true, "owner_id": null, "share_id": "4bf573b7-5a78-481f-925f-5ab0b4fb4e23", "created_at": "2026-12-20T00:21:04.029737Z", "expires_at": null, "permission": "view", "recipient_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "resource_type": "document", "recipient_type": "user"}', '\xfb409301720993de1599caab1fac6ddbc161b31566d0229e2cdf3e1024d42197');
INSERT INTO sharing.audit_sealed VALUES (28, '2026-12-20 00:21:04.043277+00', NULL, NULL, 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'share.granted', NULL, '{"tenant": "acme", "adopted": true, "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "cdd61538-5ba4-81d5-99ab-9f0dc8b8d4f8", "created_at": "2026-12-20T00:21:04.043277Z", "expires_at": null, "permission": "view", "recipient_id": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "resource_type": "document", "recipient_type": "user"}', '\x31ff3dff3d89e80f47af00a06944a1f5e72ebbfea4340ba142887ae710709667');
INSERT INTO sharing.audit_sealed VALUES (29, '2026-12-20 00:21:04.043277+00', NULL, NULL, 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'share.granted', NULL, '{"tenant": "acme", "adopted": true, "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "87a80d7a-5ba4-81d5-945c-ac9c37e4e15e", "created_at": "2026-12-20T00:21:04.043277Z", "expires_at": null, "permission": "view", "recipient_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "resource_type": "document", "recipient_type": "user"}', '\xdf6d2932da2d7b01141370d621f6b844a4421a484a937c012fdfd9dd07305e98');
INSERT INTO sharing.audit_sealed VALUES (30, '2026-12-20 00:21:06.127301+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2057be84-5ba4-81d5-9771-dcaa42d4eb35', 'share.granted', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d5cf-714b-83c1-11721000903a", "expires_at": null, "permission": "edit", "recipient_id": "3d344180-5ba4-81d5-9d3f-e83c5b40185e", "resource_type": "folder", "recipient_type": "group"}', '\xb93feb52e965f8fe31d8b3615f03a62e2311cd2cb03fd7073ae5e37064f43856');
INSERT INTO sharing.audit_sealed VALUES (31, '2026-12-20 00:21:06.134222+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'share.granted', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d5d6-731a-b38d-704d7c64ba4d", "can_share": true, "expires_at": "2999-01-01T00:00:00.000000Z", "permission": "edit", "recipient_id": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "resource_type": "document", "recipient_type": "user"}', '\x72068ce442bb3ca72edbcf900bc910f68d39f3d42c69becd68770608c1a15a93');
INSERT INTO sharing.audit_sealed VALUES (32, '2026-12-20 00:21:06.156379+00', NULL, '0195616c-5ba4-81d5-9990-b9d0d41435fa', 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'share.granted', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d5ec-740e-86a5-000ad219dc16", "expires_at": "2999-01-01T00:00:00.000000Z", "granted_by": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "permission": "view", "recipient_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "resource_type": "document", "recipient_type": "user"}', '\x707467b4da761015f75ded5fc0d5492378ff672716df10ca8e9de35542f4f769');
INSERT INTO sharing.audit_sealed VALUES (33, '2026-12-20 00:21:06.171523+00', NULL, '0195616c-5ba4-81d5-9990-b9d0d41435fa', 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'share.updated', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d5ec-740e-86a5-000ad219dc16", "expires_at": "2999-01-01T00:00:00.000000Z", "granted_by": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "permission": "comment", "recipient_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "resource_type": "document", "recipient_type": "user", "previous_expires_at": "2999-01-01T00:00:00.000000Z", "previous_permission": "view"}', '\xe76cf7d93efff89733bd5c5f0dd2e68c5325e24d2acfe9560ccd9c3e05da0b9e');
INSERT INTO sharing.audit_sealed VALUES (34, '2026-12-20 00:21:06.174717+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '0b44a7ff-5ba4-81d5-9403-bea1aae4d503', 'share.granted', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d5fe-7636-b20f-f91da760de7a", "expires_at": null, "permission": "view", "recipient_id": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "resource_type": "document", "recipient_type": "user"}', '\x1750aa3f55e945f089bd71aaec444c172ddb8a1baaaf992ecbe9828b82d3b74d');
INSERT INTO sharing.audit_sealed VALUES (35, '2026-12-20 00:21:06.177443+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '168d29f9-5ba4-81d5-9d30-8fac0738ceef', 'share.granted', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d601-76b3-b701-6af5b0e28033", "expires_at": null, "permission": "view", "recipient_id": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "resource_type": "document", "recipient_type": "user"}', '\x792aad47be79a1a99df3bbc8538707340dc389398df638ac5d352fdab9dfc03f');
INSERT INTO sharing.audit_sealed VALUES (36, '2026-12-20 00:21:06.181214+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', 'e605812c-5ba4-81d5-9378-d2cfeb120c12', 'share.granted', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d605-732d-a37e-93c68462e54c", "expires_at": null, "permission": "view", "recipient_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "resource_type": "document", "recipient_type": "user"}', '\xe5854fb74c1279b2b7e24c303fe85ba50b2a6f7e3551bc5fcb20757e6ee9547e');
INSERT INTO sharing.audit_sealed VALUES (37, '2026-12-20 00:21:06.185335+00', NULL, '4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186', 'e605812c-5ba4-81d5-9378-d2cfeb120c12', 'share.left', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d605-732d-a37e-93c68462e54c", "expires_at": null, "permission": "view", "recipient_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "resource_type": "document", "recipient_type": "user"}', '\x37b496fe2d985470fb52b0aa7041ee987e939b3581ab3dc3221253f0b2ef1165');
INSERT INTO sharing.audit_sealed VALUES (38, '2026-12-20 00:21:06.188423+00', NULL, NULL, 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'share.granted', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d60c-7111-8314-04ca54141346", "expires_at": null, "permission": "view", "recipient_id": "856c5003-5ba4-81d5-9001-245c65a8fb4b", "resource_type": "document", "recipient_type": "user"}', '\x6ad0450b3317f4777d460f38efca07461b286bc2be4307233d098e1af1674809');
INSERT INTO sharing.audit_sealed VALUES (39, '2026-12-20 00:21:06.194729+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'share.revoked', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "87a80d7a-5ba4-81d5-945c-ac9c37e4e15e", "expires_at": null, "permission": "view", "recipient_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "resource_type": "document", "recipient_type": "user"}', '\xe6f7bcf7d2de29f977f574d7c0d8792ea1be6b734b8cc94871c5d8e026a18f62');
INSERT INTO sharing.audit_sealed VALUES (40, '2026-12-20 00:21:06.197213+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'share.granted', '127.0.0.1', '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d615-7336-979c-242f6de0bbce", "expires_at": "2026-12-20T00:21:07.195721Z", "permission": "view", "recipient_id": "20bdc7ae-5ba4-81d5-9675-6c4002d0295b", "resource_type": "document", "recipient_type": "user"}', '\xc67ed92c0075d6eb8526ad89ca3562a187f6caf3723e28eee2c2f9c68ad5fde7');
INSERT INTO sharing.audit_sealed VALUES (41, '2026-12-20 00:21:06.232196+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2057be84-5ba4-81d5-9771-dcaa42d4eb35', 'link.created', '127.0.0.1', '{"tenant": "acme", "link_id": "01a290d2-d637-747e-8e45-59928d7f58b9", "max_uses": "5", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "created_by": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "expires_at": null, "permission": "view", "has_password": true, "resource_type": "folder"}', '\x69077be49f2eb00ed72e60abff8f9bd4632b7cd5840470fd598d305592853593');
INSERT INTO sharing.audit_sealed VALUES (42, '2026-12-20 00:21:06.242707+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2057be84-5ba4-81d5-9771-dcaa42d4eb35', 'link.updated', '127.0.0.1', '{"tenant": "acme", "link_id": "01a290d2-d637-747e-8e45-59928d7f58b9", "max_uses": "5", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "created_by": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "expires_at": null, "permission": "comment", "has_password": true, "resource_type": "folder"}', '\x8f1632c6a6455a5002f8d630a1759351d964eadc3c925de2d540f25e1a63f495');
INSERT INTO sharing.audit_sealed VALUES (43, '2026-12-20 00:21:06.285918+00', NULL, NULL, '2057be84-5ba4-81d5-9771-dcaa42d4eb35', 'link.opened', '127.0.0.1', '{"tenant": "acme", "link_id": "01a290d2-d637-747e-8e45-59928d7f58b9", "max_uses": "5", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "created_by": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "expires_at": null, "permission": "comment", "has_password": true, "resource_type": "folder"}', '\x724b858db9d92f55d78adf2f73d9a11a1728395ff4110b2b73d1deb131943890');
INSERT INTO sharing.audit_sealed VALUES (44, '2026-12-20 00:21:06.291027+00', NULL, '0195616c-5ba4-81d5-9990-b9d0d41435fa', 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'link.created', '127.0.0.1', '{"tenant": "acme", "link_id": "01a290d2-d672-716b-ae88-17fa5f6f1c78", "max_uses": null, "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "created_by": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "expires_at": "2999-01-01T00:00:00.000000Z", "permission": "view", "has_password": false, "resource_type": "document"}', '\x369d9fbbe4b46b77e6531772a1f9479a54526d3e1a5207eb97fdbbf253d70efd');
INSERT INTO sharing.audit_sealed VALUES (45, '2026-12-20 00:21:06.296635+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '168d29f9-5ba4-81d5-9d30-8fac0738ceef', 'link.created', '127.0.0.1', '{"tenant": "acme", "link_id": "01a290d2-d678-7330-b595-fdaf451b6a9e", "max_uses": null, "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "created_by": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "expires_at": null, "permission": "view", "has_password": false, "resource_type": "document"}', '\x4ad03250237cea9cc4946895e7bfa0f2c5154ff1cdbf83e773da60d9711180cf');
INSERT INTO sharing.audit_sealed VALUES (46, '2026-12-20 00:21:06.301884+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '0b44a7ff-5ba4-81d5-9403-bea1aae4d503', 'link.created', '127.0.0.1', '{"tenant": "acme", "link_id": "01a290d2-d67d-745b-9688-c288f4665e82", "max_uses": null, "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "created_by": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "expires_at": null, "permission": "view", "has_password": false, "resource_type": "document"}', '\x63684071138ea265b3c47b7a2319460ca80d54431ec3bf42369129fb063131da');
INSERT INTO sharing.audit_sealed VALUES (47, '2026-12-20 00:21:06.306792+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'link.created', '127.0.0.1', '{"tenant": "acme", "link_id": "01a290d2-d682-754c-b142-d5e986fd24eb", "max_uses": null, "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "created_by": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "expires_at": null, "permission": "view", "has_password": false, "resource_type": "document"}', '\x0a5fa80ed246ea01af3f7b57f225e7ccf4a366fb26c532cd3e663ed67125c6bd');
INSERT INTO sharing.audit_sealed VALUES (48, '2026-12-20 00:21:06.312493+00', NULL, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'link.revoked', '127.0.0.1', '{"tenant": "acme", "link_id": "01a290d2-d682-754c-b142-d5e986fd24eb", "max_uses": null, "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "created_by": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "expires_at": null, "permission": "view", "has_password": false, "resource_type": "document"}', '\x9a9dc7efeec5b07dac10f34a9602ada6deb79b16d62bb8eed22d407fb6609187');
INSERT INTO sharing.audit_sealed VALUES (49, '2026-12-20 00:21:07.195721+00', NULL, NULL, 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'share.expired', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "01a290d2-d615-7336-979c-242f6de0bbce", "expires_at": "2026-12-20T00:21:07.195721Z", "permission": "view", "recipient_id": "20bdc7ae-5ba4-81d5-9675-6c4002d0295b", "resource_type": "document", "recipient_type": "user"}', '\x00656244c3a5eed5ae54bf6beebb08518c322d9d45b47581ee4dc7cfc328aef0');
INSERT INTO sharing.audit_sealed VALUES (50, '2026-12-20 00:21:08.357991+00', NULL, NULL, '522642fa-5ba4-81d5-9fdb-f76363f6a279', 'folder.trashed', NULL, '{"tenant": "acme", "trashed": true, "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null, "collaborative": true, "trash_changed": true, "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": null}', '\xb57dd200b7dbcf5f2bb75d097fabba6f211ea3d29901319d3aaa14c6b853cdfd');
INSERT INTO sharing.audit_sealed VALUES (51, '2026-12-20 00:21:08.357991+00', NULL, NULL, 'c67ebc4d-5ba4-81d5-98e1-1467217f7ad9', 'folder.trashed', NULL, '{"tenant": "acme", "trashed": true, "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null, "collaborative": true, "trash_changed": true, "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": null}', '\x6737717eb9ddc83e19e914ca76ddcc352d4e5a5e5e12ffcbf44bac8c0c07aa23');
INSERT INTO sharing.audit_sealed VALUES (52, '2026-12-20 00:21:08.363385+00', NULL, NULL, 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'document.trashed', NULL, '{"tenant": "acme", "trashed": true, "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null, "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": null}', '\x46fe03e2f88f39609fd1db2d3405fbdeab592349cee72e1a432c2be2d919c62b');
INSERT INTO sharing.audit_sealed VALUES (53, '2026-12-20 00:21:08.409582+00', NULL, NULL, 'c67ebc4d-5ba4-81d5-98e1-1467217f7ad9', 'folder.restored', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null, "collaborative": true, "trash_changed": true, "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": null}', '\x51012c02ee5281578564ea7f1915b1b59dc518f6729f15c36548de7cbdeee887');
INSERT INTO sharing.audit_sealed VALUES (54, '2026-12-20 00:21:08.414534+00', NULL, NULL, 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'document.restored', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null, "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": null}', '\x3be017cb735f582d336b3102a18ac126afa11b2b15d2207ef85e517b0fc523d3');
INSERT INTO sharing.audit_sealed VALUES (55, '2026-12-20 00:21:08.460139+00', NULL, NULL, 'c67ebc4d-5ba4-81d5-98e1-1467217f7ad9', 'folder.updated', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null, "collaborative": true, "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": null}', '\xd2940d502562a0ffbca9efd6db15252b42875071d5ba28541b2dc84b827839a5');
INSERT INTO sharing.audit_sealed VALUES (56, '2026-12-20 00:21:08.465389+00', NULL, NULL, '168d29f9-5ba4-81d5-9d30-8fac0738ceef', 'document.updated', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null, "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": null}', '\x891502ed6b36dc965a6b077e171b0ba135ded311fd4d363e61e5be81cb497bc6');
INSERT INTO sharing.audit_sealed VALUES (57, '2026-12-20 00:21:08.509864+00', NULL, NULL, 'c67ebc4d-5ba4-81d5-98e1-1467217f7ad9', 'folder.moved', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": "2057be84-5ba4-81d5-9771-dcaa42d4eb35", "collaborative": true, "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": null}', '\x22d0aae4b9026d471382f9cee2ec63d6f2fe8362267cfa92105b0c7e493f7a14');
INSERT INTO sharing.audit_sealed VALUES (58, '2026-12-20 00:21:08.516405+00', NULL, NULL, '168d29f9-5ba4-81d5-9d30-8fac0738ceef', 'document.moved', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": "2057be84-5ba4-81d5-9771-dcaa42d4eb35", "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": null}', '\x26c147ac0df91b058a7fae4df50b57065e3ab41ece97c6c4bd4d6573c06edc0f');
INSERT INTO sharing.audit_sealed VALUES (59, '2026-12-20 00:21:08.563802+00', NULL, NULL, 'c67ebc4d-5ba4-81d5-98e1-1467217f7ad9', 'folder.transferred', NULL, '{"tenant": "acme", "owner_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "folder_id": "2057be84-5ba4-81d5-9771-dcaa42d4eb35", "collaborative": true, "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": "2057be84-5ba4-81d5-9771-dcaa42d4eb35"}', '\xb3c562f072430be5cbbd4ef03356386260ddd9271b2b0cccf86077a0a8270ca1');
INSERT INTO sharing.audit_sealed VALUES (60, '2026-12-20 00:21:08.572142+00', NULL, NULL, '168d29f9-5ba4-81d5-9d30-8fac0738ceef', 'document.transferred', NULL, '{"tenant": "acme", "owner_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "folder_id": "2057be84-5ba4-81d5-9771-dcaa42d4eb35", "previous_owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "previous_folder_id": "2057be84-5ba4-81d5-9771-dcaa42d4eb35"}', '\x627e54a6e098a0ab94ec325a6125999a892b8d8f9ef2870ef7bd321f275ffa60');
INSERT INTO sharing.audit_sealed VALUES (61, '2026-12-20 00:21:08.617724+00', NULL, NULL, '168d29f9-5ba4-81d5-9d30-8fac0738ceef', 'share.ended', NULL, '{"reason": "document_deleted", "tenant": "acme", "owner_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "share_id": "01a290d2-d601-76b3-b701-6af5b0e28033", "expires_at": null, "permission": "view", "recipient_id": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "resource_type": "document", "recipient_type": "user"}', '\x59a8901e31128e90f3ee16ba3a1e85008ae92194beb4972c916524ea7f6846bd');
INSERT INTO sharing.audit_sealed VALUES (62, '2026-12-20 00:21:08.617724+00', NULL, NULL, '168d29f9-5ba4-81d5-9d30-8fac0738ceef', 'link.ended', NULL, '{"reason": "document_deleted", "tenant": "acme", "link_id": "01a290d2-d678-7330-b595-fdaf451b6a9e", "max_uses": null, "owner_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "created_by": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "expires_at": null, "permission": "view", "has_password": false, "resource_type": "document"}', '\xd1eb965f559748a7f76e35769fdf6c1787592297645192bb00397eefa929dea6');
INSERT INTO sharing.audit_sealed VALUES (63, '2026-12-20 00:21:08.617724+00', NULL, NULL, '168d29f9-5ba4-81d5-9d30-8fac0738ceef', 'document.deleted', NULL, '{"tenant": "acme", "owner_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "folder_id": "2057be84-5ba4-81d5-9771-dcaa42d4eb35"}', '\x6b4c4e5b587ff0a0feca458dd299fdf389b4090288f53451d33d558904224ba6');
INSERT INTO sharing.audit_sealed VALUES (64, '2026-12-20 00:21:08.623525+00', NULL, NULL, 'c67ebc4d-5ba4-81d5-98e1-1467217f7ad9', 'folder.deleted', NULL, '{"tenant": "acme", "owner_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186", "folder_id": "2057be84-5ba4-81d5-9771-dcaa42d4eb35", "collaborative": true}', '\xa6c49fe423ec0fb6851c57102e5b59e2b3c4295a6f46f60c0f5c7fd9cd4c0177');
INSERT INTO sharing.audit_sealed VALUES (65, '2026-12-20 00:21:08.668918+00', NULL, NULL, 'a4e13249-5ba4-81d5-9abf-6f5bd9c3fe4c', 'user.deactivated', NULL, '{"role": "user", "active": false, "tenant": "acme"}', '\xe1ccf083b43e5e72333828f198ca4e14a0c4968dec22ffcc39084d2437aef16c');
INSERT INTO sharing.audit_sealed VALUES (66, '2026-12-20 00:21:08.715669+00', NULL, NULL, 'a4e13249-5ba4-81d5-9abf-6f5bd9c3fe4c', 'user.reactivated', NULL, '{"role": "user", "active": true, "tenant": "acme"}', '\x27734ae13c601cf828c4401b2a4e881e7484056c2c011a19706d815ac395145e');
INSERT INTO sharing.audit_sealed VALUES (67, '2026-12-20 00:21:08.761118+00', NULL, NULL, 'a4e13249-5ba4-81d5-9abf-6f5bd9c3fe4c', 'user.updated', NULL, '{"role": "user", "active": true, "tenant": "other", "tenant_changed": true}', '\xea33770a2fe9dff4c9c837b8e9ab2520b9ec93b04ea2141e2f85068041ac1a7c');
INSERT INTO sharing.audit_sealed VALUES (68, '2026-12-20 00:21:08.80686+00', NULL, NULL, 'a4e13249-5ba4-81d5-9abf-6f5bd9c3fe4c', 'user.deleted', NULL, '{"role": "user", "active": true, "tenant": "other"}', '\x4602c2819296a63f34a02414e5fcc34fb3ecfd522f0575798c16ebda5961ddb9');
INSERT INTO sharing.audit_sealed VALUES (69, '2026-12-20 00:21:08.854045+00', NULL, NULL, 'b4f98b18-5ba4-81d5-92cf-eaefc66c3414', 'group.updated', NULL, '{"tenant": "acme"}', '\x4861f4ef4b6c88a854b4c6a84dce53b0c9fb0aa7fc74c448f2ad792c7c13908f');
INSERT INTO sharing.audit_sealed VALUES (70, '2026-12-20 00:21:08.900213+00', NULL, NULL, 'b4f98b18-5ba4-81d5-92cf-eaefc66c3414', 'group.member_removed', NULL, '{"tenant": "acme", "user_id": "4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186"}', '\x21338cedab4d970cb0b72baf7a97e2ce69ca1416c2d3a3a90cdf2cec466fb309');
INSERT INTO sharing.audit_sealed VALUES (71, '2026-12-20 00:21:08.946868+00', NULL, NULL, 'b4f98b18-5ba4-81d5-92cf-eaefc66c3414', 'group.deleted', NULL, '{"tenant": "acme"}', '\x1e1bbf38f36d17b272f1f267973836a1740d65ec37537594d48bfa4daebc6633');
INSERT INTO sharing.audit_sealed VALUES (72, '2026-12-20 00:21:09.000054+00', NULL, NULL, 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'share.ended', NULL, '{"reason": "row_rejected", "tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "share_id": "cdd61538-5ba4-81d5-99ab-9f0dc8b8d4f8", "expires_at": null, "permission": "view", "recipient_id": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "resource_type": "document", "recipient_type": "user"}', '\xec991ee8f9e62b6b753e4f8ef12efbe5f2903ed3f7215ecac405674cb7c70d6a');
INSERT INTO sharing.audit_sealed VALUES (73, '2026-12-20 00:21:09.000054+00', NULL, NULL, 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'document.deleted', NULL, '{"tenant": "acme", "owner_id": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "folder_id": null}', '\xafd2d56e25b8761006d977e19d5ac76ca9428fc77b1f56ab50bcc368bfd7f0ee');


INSERT INTO sharing.followed_pairs VALUES ('(3397125a-5ba4-81d5-952d-1c467ca86100,f,f,0195616c-5ba4-81d5-9990-b9d0d41435fa)', 'adcea5d9-d879-4c1a-9f8b-2fb83a02484d', NULL);
INSERT INTO sharing.followed_pairs VALUES ('(3397125a-5ba4-81d5-952d-1c467ca86100,f,f,4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186)', '4bf573b7-5a78-481f-925f-5ab0b4fb4e23', NULL);


INSERT INTO sharing.followed_rows VALUES ('48695101-5ba4-81d5-987f-6984c6c8e596', '(3397125a-5ba4-81d5-952d-1c467ca86100,f,f,0195616c-5ba4-81d5-9990-b9d0d41435fa)', 30, NULL, NULL, NULL);
INSERT INTO sharing.followed_rows VALUES ('0ae288df-5ba4-81d5-9fff-746cb6eeac0e', '(3397125a-5ba4-81d5-952d-1c467ca86100,f,f,0195616c-5ba4-81d5-9990-b9d0d41435fa)', 10, NULL, NULL, NULL);
INSERT INTO sharing.followed_rows VALUES ('00045d26-5ba4-81d5-987b-25adf664ea5e', '(3397125a-5ba4-81d5-952d-1c467ca86100,f,f,4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186)', 10, NULL, NULL, NULL);


INSERT INTO sharing.groups VALUES ('3d344180-5ba4-81d5-9d3f-e83c5b40185e', 'design', 'acme');


INSERT INTO sharing.host_ids VALUES ('abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '1');
INSERT INTO sharing.host_ids VALUES ('0195616c-5ba4-81d5-9990-b9d0d41435fa', '2');
INSERT INTO sharing.host_ids VALUES ('4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186', '3');
INSERT INTO sharing.host_ids VALUES ('96f0bff7-5ba4-81d5-924a-7fd40bd96af0', '4');
INSERT INTO sharing.host_ids VALUES ('856c5003-5ba4-81d5-9001-245c65a8fb4b', '5');
INSERT INTO sharing.host_ids VALUES ('dbffce9e-5ba4-81d5-92e6-fec327ae8a6e', '6');
INSERT INTO sharing.host_ids VALUES ('20bdc7ae-5ba4-81d5-9675-6c4002d0295b', '7');
INSERT INTO sharing.host_ids VALUES ('a4e13249-5ba4-81d5-9abf-6f5bd9c3fe4c', '8');
INSERT INTO sharing.host_ids VALUES ('1137a11d-5ba4-81d5-9840-8d12e6722bfa', '9');
INSERT INTO sharing.host_ids VALUES ('3d344180-5ba4-81d5-9d3f-e83c5b40185e', 'design');
INSERT INTO sharing.host_ids VALUES ('b4f98b18-5ba4-81d5-92cf-eaefc66c3414', 'old');
INSERT INTO sharing.host_ids VALUES ('2057be84-5ba4-81d5-9771-dcaa42d4eb35', '10');
INSERT INTO sharing.host_ids VALUES ('522642fa-5ba4-81d5-9fdb-f76363f6a279', '11');
INSERT INTO sharing.host_ids VALUES ('c67ebc4d-5ba4-81d5-98e1-1467217f7ad9', '12');
INSERT INTO sharing.host_ids VALUES ('e605812c-5ba4-81d5-9378-d2cfeb120c12', '1');
INSERT INTO sharing.host_ids VALUES ('b65914ac-5ba4-81d5-9373-2f595ad2b090', '2');
INSERT INTO sharing.host_ids VALUES ('0b44a7ff-5ba4-81d5-9403-bea1aae4d503', '3');
INSERT INTO sharing.host_ids VALUES ('b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', '4');
INSERT INTO sharing.host_ids VALUES ('3397125a-5ba4-81d5-952d-1c467ca86100', '5');
INSERT INTO sharing.host_ids VALUES ('99031502-5ba4-81d5-9245-ef7321d887fb', '6');
INSERT INTO sharing.host_ids VALUES ('bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', '7');
INSERT INTO sharing.host_ids VALUES ('168d29f9-5ba4-81d5-9d30-8fac0738ceef', '8');
INSERT INTO sharing.host_ids VALUES ('b8ece9b4-5ba4-81d5-952d-1ccdc242c410', '20');


INSERT INTO sharing.installed_functions VALUES (true, 17, 'b6b1caceb1034300500c825c77e0bd4837c97cc2838f47994686971008525d67', 'ad60be59e25f1a29317aa00a924178847b55e7654839ec67d28b387fb194d204');


INSERT INTO sharing.links VALUES ('01a290d2-d637-747e-8e45-59928d7f58b9', '2057be84-5ba4-81d5-9771-dcaa42d4eb35', true, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2026-12-20 00:21:06.231204+00', 20, NULL, 5, 1, 'For the board', '$argon2id$v=19$m=19456,t=2,p=1$1Fiww/c+o1y4kLjoFAzTHQ$sMVo7IuJ/1T4vftDgqqq9jGNkWXpe0YZ8N6xyyyoJmk', 1, '[["2026-12-20T00:21:06.269711Z", "127.0.0.1"]]');
INSERT INTO sharing.links VALUES ('01a290d2-d672-716b-ae88-17fa5f6f1c78', 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', false, '0195616c-5ba4-81d5-9990-b9d0d41435fa', '2026-12-20 00:21:06.290707+00', 10, '2999-01-01 00:00:00+00', NULL, 0, NULL, NULL, 0, '[]');
INSERT INTO sharing.links VALUES ('01a290d2-d67d-745b-9688-c288f4665e82', '0b44a7ff-5ba4-81d5-9403-bea1aae4d503', false, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2026-12-20 00:21:06.301573+00', 10, NULL, NULL, 0, NULL, NULL, 0, '[]');


INSERT INTO sharing.members VALUES ('3d344180-5ba4-81d5-9d3f-e83c5b40185e', '0195616c-5ba4-81d5-9990-b9d0d41435fa');
INSERT INTO sharing.members VALUES ('3d344180-5ba4-81d5-9d3f-e83c5b40185e', '20bdc7ae-5ba4-81d5-9675-6c4002d0295b');






INSERT INTO sharing.rejected_rows VALUES ('document', 'bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1', 'expression_failed', '{"id": "bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1", "row": "7", "error": "invalid input syntax for type bigint: \"large\"", "fault": "expression_failed"}', '2026-12-20 00:21:08.999192+00', '{}', true, '{"tenant": "", "trashed": false, "collaborative": false}');
INSERT INTO sharing.rejected_rows VALUES ('share', 'cdd61538-5ba4-81d5-99ab-9f0dc8b8d4f8', 'unknown_document', '{"id": "cdd61538-5ba4-81d5-99ab-9f0dc8b8d4f8", "held_for": "abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e", "created_at": "2026-12-20T00:21:04.043277+00:00", "expires_at": null, "permission": "view", "document_id": "bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1", "recipient_id": "0195616c-5ba4-81d5-9990-b9d0d41435fa", "recipient_type": "user"}', '2026-12-20 00:21:09.0028+00', '{0195616c-5ba4-81d5-9990-b9d0d41435fa,bcdf2b03-5ba4-81d5-95d2-d29de95fe6f1}', true, '{}');


INSERT INTO sharing.resources VALUES ('2057be84-5ba4-81d5-9771-dcaa42d4eb35', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', NULL, '2026-12-20 00:21:04.021457+00', NULL, true, DEFAULT, 'Plans', NULL, '{2057be84-5ba4-81d5-9771-dcaa42d4eb35}', false, true, '');
INSERT INTO sharing.resources VALUES ('e605812c-5ba4-81d5-9378-d2cfeb120c12', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2057be84-5ba4-81d5-9771-dcaa42d4eb35', '2026-12-20 00:21:04.025355+00', 5, false, DEFAULT, 'Plan é.pdf', 'application/octet-stream', NULL, false, false, '');
INSERT INTO sharing.resources VALUES ('b65914ac-5ba4-81d5-9373-2f595ad2b090', '0195616c-5ba4-81d5-9990-b9d0d41435fa', '2057be84-5ba4-81d5-9771-dcaa42d4eb35', '2026-12-20 00:21:04.025355+00', 5, false, DEFAULT, 'Bob''s notes', 'application/octet-stream', NULL, false, false, '');
INSERT INTO sharing.resources VALUES ('0b44a7ff-5ba4-81d5-9403-bea1aae4d503', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '522642fa-5ba4-81d5-9fdb-f76363f6a279', '2026-12-20 00:21:04.025355+00', 5, false, DEFAULT, 'Binned', 'application/octet-stream', NULL, false, false, '');
INSERT INTO sharing.resources VALUES ('99031502-5ba4-81d5-9245-ef7321d887fb', '96f0bff7-5ba4-81d5-924a-7fd40bd96af0', NULL, '2026-12-20 00:21:04.025355+00', 5, false, DEFAULT, 'Elsewhere', 'application/octet-stream', NULL, false, false, '');
INSERT INTO sharing.resources VALUES ('3397125a-5ba4-81d5-952d-1c467ca86100', '00000000-5ba4-81d5-9000-000000000000', NULL, '2026-12-20 00:21:04.025355+00', 5, false, DEFAULT, 'Handbook', 'application/octet-stream', NULL, false, false, 'acme');
INSERT INTO sharing.resources VALUES ('522642fa-5ba4-81d5-9fdb-f76363f6a279', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', NULL, '2026-12-20 00:21:04.021457+00', NULL, true, DEFAULT, 'Bin', NULL, '{522642fa-5ba4-81d5-9fdb-f76363f6a279}', true, true, '');
INSERT INTO sharing.resources VALUES ('b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', NULL, '2026-12-20 00:21:04.025355+00', 5, false, DEFAULT, 'Budget', 'application/octet-stream', NULL, false, false, '');


INSERT INTO sharing.shares VALUES ('adcea5d9-d879-4c1a-9f8b-2fb83a02484d', '3397125a-5ba4-81d5-952d-1c467ca86100', '00000000-5ba4-81d5-9000-000000000000', '2026-12-20 00:21:04.025355+00', '0195616c-5ba4-81d5-9990-b9d0d41435fa', NULL, '2026-12-20 00:21:04.029737+00', NULL, 30, false, false, NULL, false);
INSERT INTO sharing.shares VALUES ('4bf573b7-5a78-481f-925f-5ab0b4fb4e23', '3397125a-5ba4-81d5-952d-1c467ca86100', '00000000-5ba4-81d5-9000-000000000000', '2026-12-20 00:21:04.025355+00', '4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186', NULL, '2026-12-20 00:21:04.029737+00', NULL, 10, false, false, NULL, false);
INSERT INTO sharing.shares VALUES ('01a290d2-d5cf-714b-83c1-11721000903a', '2057be84-5ba4-81d5-9771-dcaa42d4eb35', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2026-12-20 00:21:04.021457+00', NULL, '3d344180-5ba4-81d5-9d3f-e83c5b40185e', '2026-12-20 00:21:06.127301+00', NULL, 30, true, false, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', false);
INSERT INTO sharing.shares VALUES ('01a290d2-d5d6-731a-b38d-704d7c64ba4d', 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2026-12-20 00:21:04.025355+00', '0195616c-5ba4-81d5-9990-b9d0d41435fa', NULL, '2026-12-20 00:21:06.134222+00', '2999-01-01 00:00:00+00', 30, false, true, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', false);
INSERT INTO sharing.shares VALUES ('01a290d2-d5ec-740e-86a5-000ad219dc16', 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2026-12-20 00:21:04.025355+00', '4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186', NULL, '2026-12-20 00:21:06.156379+00', '2999-01-01 00:00:00+00', 20, false, false, '0195616c-5ba4-81d5-9990-b9d0d41435fa', true);
INSERT INTO sharing.shares VALUES ('01a290d2-d5fe-7636-b20f-f91da760de7a', '0b44a7ff-5ba4-81d5-9403-bea1aae4d503', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2026-12-20 00:21:04.025355+00', '0195616c-5ba4-81d5-9990-b9d0d41435fa', NULL, '2026-12-20 00:21:06.174717+00', NULL, 10, false, false, 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', false);
INSERT INTO sharing.shares VALUES ('01a290d2-d60c-7111-8314-04ca54141346', 'b13dac6f-5ba4-81d5-9d7d-3fd3fc1b64c6', 'abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', '2026-12-20 00:21:04.025355+00', '856c5003-5ba4-81d5-9001-245c65a8fb4b', NULL, '2026-12-20 00:21:06.188423+00', NULL, 10, false, false, NULL, false);


INSERT INTO sharing.users VALUES ('abc3a47b-5ba4-81d5-9c68-7d9ca2c6091e', 'alice', '1', 'user', true, 'acme', false);
INSERT INTO sharing.users VALUES ('0195616c-5ba4-81d5-9990-b9d0d41435fa', 'bob', '2', 'user', true, 'acme', false);
INSERT INTO sharing.users VALUES ('4bb40fa4-5ba4-81d5-9ca2-1a954ebd5186', 'carol', '3', 'user', true, 'acme', false);
INSERT INTO sharing.users VALUES ('96f0bff7-5ba4-81d5-924a-7fd40bd96af0', 'alice', '4', 'user', true, 'other', false);
INSERT INTO sharing.users VALUES ('856c5003-5ba4-81d5-9001-245c65a8fb4b', NULL, '5', 'user', true, 'acme', false);
INSERT INTO sharing.users VALUES ('dbffce9e-5ba4-81d5-92e6-fec327ae8a6e', 'audit', '6', 'user', true, 'acme', true);
INSERT INTO sharing.users VALUES ('20bdc7ae-5ba4-81d5-9675-6c4002d0295b', 'Zoë', '7', 'user', true, 'acme', false);
INSERT INTO sharing.users VALUES ('1137a11d-5ba4-81d5-9840-8d12e6722bfa', 'admin', '9', 'admin', true, '', false);
INSERT INTO sharing.users VALUES ('00000000-5ba4-81d5-9000-000000000000', NULL, '', 'user', false, '', false);
INSERT INTO sharing.users VALUES ('b8ece9b4-5ba4-81d5-952d-1ccdc242c410', 'late', '20', 'user', true, 'nowhere', false);


INSERT INTO sharing.webhook VALUES (true, 31, '01a290d2-ce38-74e6-8f87-db6081416189', '2026-12-20 00:21:11.359766+00', 1, 'it answered 410 Gone', '2026-12-20 00:21:06.363095+00', true);


SELECT pg_catalog.setval('public.old_shares_id_seq', 2, true);


SELECT pg_catalog.setval('public.readers_id_seq', 3, true);


SELECT pg_catalog.setval('sharing.attach_chunks_number_seq', 7, true);


SELECT pg_catalog.setval('sharing.audit_arrival', 74, true);


SELECT pg_catalog.setval('sharing.rechecks_number_seq', 13, true);


ALTER TABLE ONLY public.crew_people
    ADD CONSTRAINT crew_people_pkey PRIMARY KEY (crew_id, person_id);


ALTER TABLE ONLY public.crews
    ADD CONSTRAINT crews_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.nodes
    ADD CONSTRAINT nodes_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.old_shares
    ADD CONSTRAINT old_shares_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.owners
    ADD CONSTRAINT owners_pkey PRIMARY KEY (node_id);


ALTER TABLE ONLY public.people
    ADD CONSTRAINT people_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.readers
    ADD CONSTRAINT readers_pkey PRIMARY KEY (id);


ALTER TABLE ONLY sharing.__diesel_schema_migrations
    ADD CONSTRAINT __diesel_schema_migrations_pkey PRIMARY KEY (version);


ALTER TABLE ONLY sharing.adopted_shares
    ADD CONSTRAINT adopted_shares_pkey PRIMARY KEY (id);


ALTER TABLE ONLY sharing.attach_chunks
    ADD CONSTRAINT attach_chunks_pkey PRIMARY KEY (number);


ALTER TABLE ONLY sharing.attached_rows
    ADD CONSTRAINT attached_rows_pkey PRIMARY KEY (source, row_key);


ALTER TABLE ONLY sharing.attached_sources
    ADD CONSTRAINT attached_sources_pkey PRIMARY KEY (id);


ALTER TABLE ONLY sharing.attached_tables
    ADD CONSTRAINT attached_tables_pkey PRIMARY KEY (kind);


ALTER TABLE ONLY sharing.audit_pending
    ADD CONSTRAINT audit_pending_pkey PRIMARY KEY (arrival);


ALTER TABLE ONLY sharing.audit_sealed
    ADD CONSTRAINT audit_sealed_pkey PRIMARY KEY ("position");


ALTER TABLE ONLY sharing.followed_pairs
    ADD CONSTRAINT followed_pairs_pkey PRIMARY KEY (pair);


ALTER TABLE ONLY sharing.followed_rows
    ADD CONSTRAINT followed_rows_pkey PRIMARY KEY (key);


ALTER TABLE ONLY sharing.groups
    ADD CONSTRAINT groups_pkey PRIMARY KEY (id);


ALTER TABLE ONLY sharing.host_ids
    ADD CONSTRAINT host_ids_pkey PRIMARY KEY (id);


ALTER TABLE ONLY sharing.installed_functions
    ADD CONSTRAINT installed_functions_pkey PRIMARY KEY (only_row);


ALTER TABLE ONLY sharing.links
    ADD CONSTRAINT links_pkey PRIMARY KEY (id);


ALTER TABLE ONLY sharing.members
    ADD CONSTRAINT members_pkey PRIMARY KEY (group_id, user_id);


ALTER TABLE ONLY sharing.pending_repairs
    ADD CONSTRAINT pending_repairs_pkey PRIMARY KEY (function_name);


ALTER TABLE ONLY sharing.rechecks
    ADD CONSTRAINT rechecks_pkey PRIMARY KEY (number);


ALTER TABLE ONLY sharing.rejected_rows
    ADD CONSTRAINT rejected_rows_pkey PRIMARY KEY (kind, key);


ALTER TABLE ONLY sharing.resources
    ADD CONSTRAINT resources_by_owner UNIQUE (owner_id, is_folder, created_at, id);


ALTER TABLE ONLY sharing.resources
    ADD CONSTRAINT resources_pkey PRIMARY KEY (id, is_folder) INCLUDE (owner_id, parent_id);


ALTER TABLE ONLY sharing.shares
    ADD CONSTRAINT shares_pkey PRIMARY KEY (id);


ALTER TABLE ONLY sharing.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id) INCLUDE (handle, role, active);


ALTER TABLE ONLY sharing.users
    ADD CONSTRAINT users_subject_key UNIQUE (subject);


ALTER TABLE ONLY sharing.webhook
    ADD CONSTRAINT webhook_pkey PRIMARY KEY (is_the_row);


CREATE INDEX attached_rows_by_key ON sharing.attached_rows USING btree (key);


CREATE INDEX audit_by_actor ON sharing.audit_sealed USING btree (actor_id, occurred_at, "position") WHERE (actor_id IS NOT NULL);


CREATE INDEX audit_by_member ON sharing.audit_sealed USING btree (resource_id, (((metadata ->> 'user_id'::text))::uuid)) WHERE (event_type = ANY (ARRAY['group.member_added'::text, 'group.member_removed'::text]));


CREATE INDEX audit_by_recipient ON sharing.audit_sealed USING btree (((metadata ->> 'recipient_id'::text)) COLLATE "C", occurred_at, "position") WHERE (metadata ? 'recipient_id'::text);


CREATE INDEX audit_by_resource ON sharing.audit_sealed USING btree (resource_id, occurred_at, "position");


CREATE INDEX audit_by_tenant ON sharing.audit_sealed USING btree (COALESCE((metadata ->> 'tenant'::text), ''::text) COLLATE "C", occurred_at, "position");


CREATE INDEX audit_by_time ON sharing.audit_sealed USING btree (occurred_at, "position");


CREATE INDEX audit_by_type ON sharing.audit_sealed USING btree (event_type, occurred_at, "position");


CREATE INDEX followed_pairs_by_share ON sharing.followed_pairs USING btree (share_id);


CREATE INDEX followed_pairs_expiring ON sharing.followed_pairs USING btree (expires_at) WHERE (expires_at IS NOT NULL);


CREATE INDEX followed_rows_by_pair ON sharing.followed_rows USING btree (((pair).resource_id), ((pair).recipient_id));


CREATE INDEX followed_rows_by_recipient ON sharing.followed_rows USING btree (((pair).recipient_id));


CREATE UNIQUE INDEX groups_by_handle ON sharing.groups USING btree (handle, tenant);


CREATE INDEX links_by_age ON sharing.links USING btree (created_at, id);


CREATE INDEX links_by_maker ON sharing.links USING btree (created_by);


CREATE INDEX links_on_resource ON sharing.links USING btree (resource_id, on_folder);


CREATE INDEX members_by_user ON sharing.members USING btree (user_id, group_id);


CREATE INDEX rejected_rows_by_handle ON sharing.rejected_rows USING btree (kind, "left"(NORMALIZE((fields ->> 'handle'::text), NFC), 256) COLLATE "C") WHERE (kind = ANY (ARRAY['user'::text, 'group'::text]));


CREATE INDEX rejected_rows_by_subject ON sharing.rejected_rows USING btree ("left"(COALESCE((fields ->> 'subject'::text), key), 256) COLLATE "C") WHERE (kind = 'user'::text);


CREATE INDEX rejected_rows_unsettled ON sharing.rejected_rows USING btree (kind) WHERE (NOT settled);


CREATE INDEX rejected_rows_waiting ON sharing.rejected_rows USING gin (waits_for);


CREATE INDEX resources_by_parent ON sharing.resources USING btree (parent_id, is_folder, created_at, id) WHERE (parent_id IS NOT NULL);


CREATE INDEX resources_marked ON sharing.resources USING btree (id) INCLUDE (owner_id, trashed, collaborative) WHERE (is_folder AND (trashed OR collaborative));


CREATE INDEX resources_top_level ON sharing.resources USING btree (owner_id, is_folder, created_at, id) WHERE (parent_id IS NULL);


CREATE INDEX shares_by_delegate ON sharing.shares USING btree (granted_by) WHERE is_delegated;


CREATE INDEX shares_expiring ON sharing.shares USING btree (expires_at) WHERE (expires_at IS NOT NULL);


CREATE INDEX shares_of_group_by_creation ON sharing.shares USING btree (group_id, on_folder, resource_created_at, resource_id) INCLUDE (owner_id, permission, created_at, expires_at) WHERE (group_id IS NOT NULL);


CREATE INDEX shares_of_group_by_sharing ON sharing.shares USING btree (group_id, on_folder, created_at, resource_id) INCLUDE (owner_id, expires_at) WHERE ((group_id IS NOT NULL) AND (created_at >= '-infinity'::timestamp with time zone));


CREATE INDEX shares_of_user_by_creation ON sharing.shares USING btree (user_id, on_folder, resource_created_at, resource_id) INCLUDE (id, permission, created_at, expires_at) WHERE (user_id IS NOT NULL);


CREATE INDEX shares_of_user_by_sharing ON sharing.shares USING btree (user_id, on_folder, created_at, resource_id) INCLUDE (expires_at) WHERE ((user_id IS NOT NULL) AND (created_at >= '-infinity'::timestamp with time zone));


CREATE UNIQUE INDEX shares_one_per_group ON sharing.shares USING btree (resource_id, on_folder, group_id) INCLUDE (id, permission, expires_at) WHERE (group_id IS NOT NULL);


CREATE UNIQUE INDEX shares_one_per_user ON sharing.shares USING btree (resource_id, on_folder, user_id) INCLUDE (id, permission, expires_at);


CREATE INDEX shares_sent ON sharing.shares USING btree (owner_id, created_at, id) WHERE (created_at IS NOT NULL);


CREATE INDEX shares_that_delegate ON sharing.shares USING btree (resource_id, on_folder, id) INCLUDE (owner_id) WHERE can_share;


CREATE UNIQUE INDEX users_by_handle ON sharing.users USING btree (handle, tenant);


CREATE INDEX users_by_id ON sharing.users USING btree (id) INCLUDE (role, active, tenant, handle);


CREATE INDEX users_in_tenants ON sharing.users USING btree (id) INCLUDE (tenant) WHERE (tenant <> ''::text);


CREATE TRIGGER sharing_delete AFTER DELETE ON public.crew_people REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_3();


CREATE TRIGGER sharing_delete AFTER DELETE ON public.crews REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_2();


CREATE TRIGGER sharing_delete AFTER DELETE ON public.nodes REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_4();


CREATE TRIGGER sharing_delete AFTER DELETE ON public.owners REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_6();


CREATE TRIGGER sharing_delete AFTER DELETE ON public.people REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_1();


CREATE TRIGGER sharing_delete AFTER DELETE ON public.readers REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_5();


CREATE TRIGGER sharing_insert AFTER INSERT ON public.crew_people REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_3();


CREATE TRIGGER sharing_insert AFTER INSERT ON public.crews REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_2();


CREATE TRIGGER sharing_insert AFTER INSERT ON public.nodes REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_4();


CREATE TRIGGER sharing_insert AFTER INSERT ON public.owners REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_6();


CREATE TRIGGER sharing_insert AFTER INSERT ON public.people REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_1();


CREATE TRIGGER sharing_insert AFTER INSERT ON public.readers REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_5();


CREATE TRIGGER sharing_truncate AFTER TRUNCATE ON public.crew_people FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_3();


CREATE TRIGGER sharing_truncate AFTER TRUNCATE ON public.crews FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_2();


CREATE TRIGGER sharing_truncate AFTER TRUNCATE ON public.nodes FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_4();


CREATE TRIGGER sharing_truncate AFTER TRUNCATE ON public.owners FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_6();


CREATE TRIGGER sharing_truncate AFTER TRUNCATE ON public.people FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_1();


CREATE TRIGGER sharing_truncate AFTER TRUNCATE ON public.readers FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_5();


CREATE TRIGGER sharing_update AFTER UPDATE ON public.crew_people REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_3();


CREATE TRIGGER sharing_update AFTER UPDATE ON public.crews REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_2();


CREATE TRIGGER sharing_update AFTER UPDATE ON public.nodes REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_4();


CREATE TRIGGER sharing_update AFTER UPDATE ON public.owners REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_6();


CREATE TRIGGER sharing_update AFTER UPDATE ON public.people REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_1();


CREATE TRIGGER sharing_update AFTER UPDATE ON public.readers REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION sharing.follow_table_5();


CREATE TRIGGER no_change BEFORE DELETE OR UPDATE ON sharing.audit_log FOR EACH ROW WHEN ((old."position" IS NOT NULL)) EXECUTE FUNCTION sharing.refuse_audit_change();


CREATE TRIGGER no_truncate BEFORE TRUNCATE ON sharing.audit_pending FOR EACH STATEMENT EXECUTE FUNCTION sharing.refuse_audit_change();


CREATE TRIGGER no_truncate BEFORE TRUNCATE ON sharing.audit_sealed FOR EACH STATEMENT EXECUTE FUNCTION sharing.refuse_audit_change();


CREATE TRIGGER recheck AFTER DELETE ON sharing.rechecks FOR EACH ROW EXECUTE FUNCTION sharing.follow_rechecks();


CREATE CONSTRAINT TRIGGER restamp AFTER INSERT ON sharing.audit_pending DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN (((pg_trigger_depth() > 0) AND (new.event_type <> 'share.expired'::text))) EXECUTE FUNCTION sharing.restamp_at_commit();


CREATE CONSTRAINT TRIGGER settle AFTER INSERT OR UPDATE ON sharing.rejected_rows DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN ((NOT new.settled)) EXECUTE FUNCTION sharing.settle_rejected_rows();


ALTER TABLE ONLY sharing.links
    ADD CONSTRAINT links_maker FOREIGN KEY (created_by) REFERENCES sharing.users(id);


ALTER TABLE ONLY sharing.links
    ADD CONSTRAINT links_resource_id_on_folder_fkey FOREIGN KEY (resource_id, on_folder) REFERENCES sharing.resources(id, is_folder);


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


REVOKE ALL ON FUNCTION sharing.document_permission(user_id text, document_id text) FROM PUBLIC;


REVOKE ALL ON FUNCTION sharing.documents_for(user_id text, at_least text) FROM PUBLIC;


REVOKE ALL ON FUNCTION sharing.folder_permission(user_id text, folder_id text) FROM PUBLIC;


REVOKE ALL ON FUNCTION sharing.folders_for(user_id text, at_least text) FROM PUBLIC;


REVOKE ALL ON FUNCTION sharing.follow_rechecks() FROM PUBLIC;


REVOKE ALL ON FUNCTION sharing.follow_table_1() FROM PUBLIC;


REVOKE ALL ON FUNCTION sharing.follow_table_2() FROM PUBLIC;


REVOKE ALL ON FUNCTION sharing.follow_table_3() FROM PUBLIC;


REVOKE ALL ON FUNCTION sharing.follow_table_4() FROM PUBLIC;


REVOKE ALL ON FUNCTION sharing.follow_table_5() FROM PUBLIC;


REVOKE ALL ON FUNCTION sharing.follow_table_6() FROM PUBLIC;
