CREATE SEQUENCE sharing.audit_arrival;

-- Writers append with no position, and so with no lock: their rows land in audit_pending. The
-- sealer moves committed rows to audit_sealed, giving each its position and hash. Two partitions
-- keep that churn in a small table, and leave the large one append-only.
CREATE TABLE sharing.audit_log (
    position    bigint,
    occurred_at timestamptz NOT NULL,
    -- Orders pending events. It is taken after the change's locks, so causes come before effects.
    arrival     bigint DEFAULT nextval('sharing.audit_arrival'),
    actor_id    uuid,
    resource_id uuid NOT NULL,
    event_type  text COLLATE "C" NOT NULL,
    ip_address  text,
    metadata    jsonb NOT NULL,
    hash        bytea
) PARTITION BY RANGE (position);
ALTER SEQUENCE sharing.audit_arrival OWNED BY sharing.audit_log.arrival;

CREATE TABLE sharing.audit_sealed PARTITION OF sharing.audit_log (PRIMARY KEY (position))
    FOR VALUES FROM (MINVALUE) TO (MAXVALUE);
-- Each gives a search its page as one range, whatever span of time is asked for.
CREATE INDEX audit_by_time ON sharing.audit_sealed (occurred_at, position);
CREATE INDEX audit_by_resource ON sharing.audit_sealed (resource_id, occurred_at, position);
CREATE INDEX audit_by_type ON sharing.audit_sealed (event_type, occurred_at, position);
CREATE INDEX audit_by_actor ON sharing.audit_sealed (actor_id, occurred_at, position)
    WHERE actor_id IS NOT NULL;

CREATE TABLE sharing.audit_pending PARTITION OF sharing.audit_log (PRIMARY KEY (arrival)) DEFAULT
    WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000);

CREATE FUNCTION sharing.refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'the audit log is append-only: % refused', TG_OP
        USING ERRCODE = 'insufficient_privilege';
END $$;

CREATE TRIGGER no_change BEFORE UPDATE OR DELETE ON sharing.audit_log
    FOR EACH ROW WHEN (OLD.position IS NOT NULL) EXECUTE FUNCTION sharing.refuse_audit_change();
CREATE TRIGGER no_truncate BEFORE TRUNCATE ON sharing.audit_sealed
    EXECUTE FUNCTION sharing.refuse_audit_change();
CREATE TRIGGER no_truncate BEFORE TRUNCATE ON sharing.audit_pending
    EXECUTE FUNCTION sharing.refuse_audit_change();
