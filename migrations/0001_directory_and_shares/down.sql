DROP TABLE sharing.adopted_shares, sharing.shares, sharing.resources, sharing.members,
    sharing.groups, sharing.users;
