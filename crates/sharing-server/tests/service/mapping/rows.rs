//! What one of the host's rows becomes.

use super::*;

#[tokio::test]
async fn ordinary_gaps_lock_nobody_out() {
    let host = with_files().await;
    host.does(
        "UPDATE people SET login = NULL WHERE id < 3; UPDATE files SET title = '', size = NULL",
    )
    .await;
    let file = host.user("1").check("1").await.expect(200);
    assert_eq!(file["permission"], "owner");
    let stored = host.document("1").await;
    assert_eq!((&stored["filename"], &stored["size_bytes"]), (&"Untitled".into(), &0.into()));
    assert_eq!(host.rejected().await, [""; 0]);
}

#[tokio::test]
async fn a_null_active_is_false() {
    let mapping = FILES.replace("handle =", "active = \"note = 'ok'\"\nhandle =");
    let host = Host::attached(SCHEMA, &mapping).await;
    host.story("1", &[("", ""), ("UPDATE people SET note = 'ok'", "alice owner")]).await;
}

#[tokio::test]
async fn an_expression_that_fails_rejects_its_row_and_not_the_write() {
    let host = with_files().await;
    host.grant("1", "1", "bob").await.expect(201);
    let write = "INSERT INTO files SELECT n, 3, 'Other', n FROM generate_series(2, 40) n; UPDATE files SET size = 'big' WHERE id IN (1, 7)";
    host.story("1", &[(write, "")]).await;
    assert_eq!(host.holders("8").await, "carol owner");
    assert_eq!(host.rejected().await[..2], ["document expression_failed"; 2]);
    host.story("1", &[("UPDATE files SET size = '1'", "alice owner, bob view")]).await;
    assert_eq!(host.rejected().await, [""; 0]);
}

#[tokio::test]
async fn a_row_outside_where_does_not_exist() {
    let host = Host::attached(SCHEMA, &format!("{FILES}where = \"title <> 'Draft'\"")).await;
    host.grant("1", "1", "bob").await.expect(201);
    host.story(
        "1",
        &[
            ("UPDATE files SET title = NULL", ""),
            ("UPDATE files SET title = 'Plan'", "alice owner"),
        ],
    )
    .await;
}

#[tokio::test]
async fn two_rows_with_one_id_give_no_access_until_one_goes() {
    let host = Host::attached(SCHEMA, &format!("{FILES}id = 'title'")).await;
    host.story(
        "Plan",
        &[
            ("INSERT INTO files VALUES (2, 2, 'Plan')", ""),
            ("DELETE FROM files WHERE id = 2", "alice owner"),
        ],
    )
    .await;
}

#[tokio::test]
async fn what_moves_from_one_table_to_another_in_one_entry_each_is_followed() {
    let archive = "[[documents]]\ntable = 'archive'\nowner_id = 'person_id'\nfilename = 'title'";
    let schema = format!("{SCHEMA} CREATE TABLE archive (LIKE files INCLUDING ALL)");
    let host = Host::attached(&schema, &format!("{FILES}{archive}")).await;
    host.grant("1", "1", "bob").await.expect(201);
    host.story(
        "1",
        &[("INSERT INTO archive TABLE files; DELETE FROM files", "alice owner, bob view")],
    )
    .await;
}

#[tokio::test]
async fn an_update_of_a_column_that_is_not_used_writes_nothing_of_ours() {
    let host = with_followed_readers().await;
    host.execute("INSERT INTO readers VALUES (1, 1, 2)").await;
    let touched = "pg_locks JOIN pg_class ON oid = relation
        WHERE pid = pg_backend_pid() AND relnamespace = 'sharing'::regnamespace AND mode <> 'AccessShareLock'";
    host.execute(
        "BEGIN; UPDATE files SET body = 'more', title = title; UPDATE people SET note = 'x'",
    )
    .await;
    assert_eq!(host.count(touched).await, 0);
    host.execute("UPDATE files SET title = 'Other'").await;
    assert_ne!(host.count(touched).await, 0);
}

#[tokio::test]
async fn attaching_again_brings_the_directory_into_line() {
    let host = with_files().await;
    host.does("INSERT INTO files VALUES (2, 1, 'Draft')").await;
    host.grant("1", "1", "bob").await.expect(201);
    let changed =
        format!("{}where = \"title <> 'Draft'\"", FILES.replace("'title'", "'upper(title)'"));
    let report = host::attach_to(&host.url, &changed, &["--dry-run"]).await.unwrap();
    assert!(report.contains("1 in the directory have no row"), "{report}");
    host.attach(&changed).await.unwrap();
    assert_eq!(host.document("1").await["filename"], "PLAN");
    assert_eq!(
        (host.holders("1").await, host.holders("2").await),
        ("alice owner, bob view".into(), "".into())
    );
    host.check().await.unwrap();
}

#[tokio::test]
async fn the_database_and_the_api_give_a_hosts_id_the_same_uuid() {
    let host = Host::attached(SCHEMA, &format!("{FILES}id = 'body'")).await;
    for (id, in_a_path) in
        [("é/ü x", "%C3%A9%2F%C3%BC%20x"), ("007", "007"), (D, &D.to_uppercase())]
    {
        host.does(&format!("UPDATE files SET body = '{id}'")).await;
        host.user("1").check(in_a_path).await.expect(200);
    }
}

#[tokio::test]
async fn two_rows_with_one_id_are_rejected_though_they_are_copied_in_different_chunks() {
    let files = "INSERT INTO files SELECT n, 1, 'File', '1', n FROM generate_series(2, 2000) n;
                 UPDATE files SET body = '500' WHERE id = 1500";
    let host = Host::attached(&format!("{SCHEMA} {files}"), &format!("{FILES}id = 'body'")).await;
    assert_eq!(host.count("sharing.rejected_rows WHERE reason = 'duplicate_id'").await, 1);
    host.user("1").check("500").await.expect(404);
    host.user("1").check("501").await.expect(200);
}
