-- These fetch facts; the rules that judge them are in sharing-domain.
-- They are inlined into their callers.

-- A share counts until the instant of its expiry.
CREATE OR REPLACE FUNCTION sharing.is_live(p_expires_at timestamptz, p_now timestamptz)
RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT p_expires_at IS NULL OR p_expires_at > p_now
$$;

-- The shares on one resource that had to be looked at for a user; `reaches` marks those to them or
-- to a group of theirs. The others are there so that a LIMIT can bound the work.
--
-- A resource may have 10,000 group shares, and a user be in as many groups. So it leaps between the
-- two sorted lists, and its cost follows the shorter. The row comparisons fit only one index each.
CREATE OR REPLACE FUNCTION sharing.candidate_shares(p_user uuid, p_resource uuid, p_is_folder boolean)
RETURNS TABLE (reaches boolean, id uuid, group_id uuid, permission smallint, expires_at timestamptz)
LANGUAGE sql STABLE AS $$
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

-- The same on a resource and on every folder above it.
CREATE OR REPLACE FUNCTION sharing.candidate_shares_above(p_user uuid, p_resource uuid, p_is_folder boolean, p_folder_path uuid[])
RETURNS TABLE (resource_id uuid, on_folder boolean, reaches boolean, id uuid, group_id uuid, permission smallint,
               expires_at timestamptz)
LANGUAGE sql STABLE AS $$
    SELECT place.*, s.*
    FROM (SELECT p_resource, p_is_folder UNION ALL SELECT unnest(p_folder_path), true) place (id, is_folder)
    CROSS JOIN LATERAL (SELECT * FROM sharing.candidate_shares(p_user, place.id, place.is_folder) OFFSET 0) s
$$;

-- A share's owner, if it has can_share. Its own small index answers this, so a check reads no table.
CREATE OR REPLACE FUNCTION sharing.can_share_for(p_resource uuid, p_is_folder boolean, p_share uuid)
RETURNS SETOF uuid LANGUAGE sql STABLE AS $$
    SELECT owner_id FROM sharing.shares
    WHERE (resource_id, on_folder) = (p_resource, p_is_folder) AND id BETWEEN p_share AND p_share AND can_share
$$;

-- Whom a share is to. One of the two ids is null.
CREATE OR REPLACE FUNCTION sharing.recipient(p_user uuid, p_group uuid)
RETURNS TABLE (handle text, can_have_access boolean, tenant text) LANGUAGE sql STABLE AS $$
    SELECT handle, active AND role = 'user', tenant FROM sharing.users WHERE id = p_user
    UNION ALL
    SELECT handle, true, tenant FROM sharing.groups WHERE id = p_group
$$;

CREATE OR REPLACE FUNCTION sharing.first_of(p_first uuid, p_second uuid) RETURNS uuid LANGUAGE sql IMMUTABLE STRICT AS $$
    SELECT p_first
$$;

-- The first id that is not null. PostgreSQL has any_value only from 16 on. Being strict, the function
-- above is not even called until a second id comes.
CREATE OR REPLACE AGGREGATE sharing.any_id(uuid) (SFUNC = sharing.first_of, STYPE = uuid);
