DROP FUNCTION sharing.lock_for_grant, sharing.shares_through, sharing.shares_on;
DROP TYPE sharing.via;
