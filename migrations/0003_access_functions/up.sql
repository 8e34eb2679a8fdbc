-- These fetch facts; the rules that judge them are in sharing-domain.
-- The SQL functions are inlined into their callers. OFFSET 0 pins a join order, so that a plan
-- made on a small table is still right on a large one.

CREATE TYPE sharing.via AS (
    id uuid, resource_id uuid, on_folder boolean, group_id uuid, permission smallint,
    expires_at timestamptz
);

-- The shares on one resource to a user or a group of theirs. It starts from the resource's group
-- shares, which are few, and not from the user's groups, which may be hundreds.
CREATE FUNCTION sharing.shares_on(p_user uuid, p_resource uuid, p_is_folder boolean)
RETURNS SETOF sharing.via LANGUAGE sql STABLE AS $$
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

-- The same on a folder and all the folders above it.
CREATE FUNCTION sharing.shares_through(p_user uuid, p_folder uuid)
RETURNS SETOF sharing.via LANGUAGE sql STABLE AS $$
    SELECT s.*
    FROM unnest((SELECT path FROM sharing.resources WHERE id = p_folder AND is_folder)) above (id),
         LATERAL (SELECT * FROM sharing.shares_on(p_user, above.id, true) OFFSET 0) s
    WHERE p_folder IS NOT NULL
$$;

-- Locks are taken in one order everywhere: users, groups, folders, documents, shares.
-- Each statement here has a new snapshot, so what is read after a lock's wait is current.
-- The recipient is named by p_handle or, failing that, by p_recipient. With a p_owner, anyone else's
-- resource counts as absent.
CREATE FUNCTION sharing.lock_for_grant(
    p_resource uuid, p_is_folder boolean, p_to_group boolean, p_handle text, p_recipient uuid,
    p_now timestamptz, p_owner uuid DEFAULT NULL, p_count boolean DEFAULT true,
    OUT o_owner uuid, OUT o_recipient uuid, OUT o_role text, OUT o_active boolean,
    OUT o_live_shares bigint, OUT o_share uuid, OUT o_permission smallint,
    OUT o_created_at timestamptz, OUT o_expires_at timestamptz
) LANGUAGE plpgsql AS $$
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
