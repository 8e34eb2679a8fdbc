DROP FUNCTION sharing.end_shares_of, sharing.transfer_all, sharing.delete_user,
    sharing.delete_folder, sharing.lock_folder, sharing.put_resource, sharing.transfer_resources,
    sharing.end_shares_to_new_owner, sharing.delete_resources, sharing.share_ids_on,
    sharing.lock_descendants, sharing.lock_children, sharing.lock_owned, sharing.put_user,
    sharing.delete_group, sharing.put_group, sharing.add_member, sharing.remove_members,
    sharing.end_shares, sharing.record, sharing.change_of_place, sharing.place,
    sharing.share_metadata, sharing.canonical_time, sharing.permission_name, sharing.kind_name;
DROP TABLE sharing.rejected_rows;
