-- Two roles: one owns the schema and migrates, the other serves. Run this as an administrator, in
-- the service's database, before the first `sharing migrate`; then give each role a password.
CREATE ROLE sharing_owner LOGIN;
CREATE ROLE sharing_service LOGIN;
CREATE SCHEMA sharing AUTHORIZATION sharing_owner;
GRANT USAGE ON SCHEMA sharing TO sharing_service;

-- These reach the tables of later migrations too. The service cannot change a sealed event with
-- them: triggers refuse that, and only the owner can turn the triggers off.
ALTER DEFAULT PRIVILEGES FOR ROLE sharing_owner IN SCHEMA sharing
    GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO sharing_service;
ALTER DEFAULT PRIVILEGES FOR ROLE sharing_owner IN SCHEMA sharing
    GRANT USAGE ON SEQUENCES TO sharing_service;
