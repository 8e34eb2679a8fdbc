DROP FUNCTION IF EXISTS sharing.follow_user, sharing.follow_group, sharing.follow_member,
    sharing.follow_folder, sharing.follow_document CASCADE;
DROP TRIGGER settle ON sharing.rejected_rows;
DROP FUNCTION sharing.copy_rows, sharing.key_ranges, sharing.settle_rejected_rows, sharing.withdraw,
    sharing.hold_back_shares, sharing.known_keys, sharing.delete_rows, sharing.put_rows,
    sharing.forgive, sharing.wake, sharing.reject, sharing.put_row, sharing.put_share,
    sharing.add_shares, sharing.share_fault, sharing.permission_level, sharing.put_new_documents,
    sharing.document_fault, sharing.is_time, sharing.is_handle, sharing.succeeded, sharing.row_key;
DROP TYPE sharing.share_row, sharing.document_row;
DROP TABLE sharing.attached_tables;
