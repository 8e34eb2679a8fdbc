DROP TABLE sharing.audit_log;
DROP FUNCTION sharing.refuse_audit_change;
