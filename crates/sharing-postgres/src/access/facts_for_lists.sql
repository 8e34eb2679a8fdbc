-- As facts_by_id.sql, for a list that has judged the user and the tenants itself.
-- $1 the users, $2 the resources, $3 whether each is a folder, $4 the most rows for one question
SELECT asked.question, 'user' AS role, true AS active, r.owner_id, r.in_trash, false AS across_tenants, r.owns_folder_above,
       CASE WHEN via.reaches THEN via.id END AS share_id,
       via.resource_id, via.on_folder, via.group_id, via.permission, via.expires_at,
       (SELECT * FROM sharing.can_share_for(via.resource_id, via.on_folder, via.id)) AS can_share_for
FROM unnest($1::uuid[], $2::uuid[], $3::boolean[]) WITH ORDINALITY asked (user_id, id, is_folder, question)
CROSS JOIN LATERAL (SELECT * FROM sharing.situation(asked.user_id, NULL, asked.id, asked.is_folder) OFFSET 0) r
LEFT JOIN LATERAL (
    SELECT * FROM sharing.candidate_shares_above(asked.user_id, asked.id, asked.is_folder, r.folder_path) LIMIT $4
) via ON true
