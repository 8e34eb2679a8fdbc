//! `sharing attach --with-shares` on 1M shares, against the release.

use std::time::Instant;

use sharing_postgres::local::{LocalServer, Programs};

use crate::{data, measure::median, support::*};

const ROUNDS: usize = 3;

/// On new host tables, until the events are sealed.
async fn seconds_to_attach(server: &LocalServer, programs: &Programs, program: &Program) -> f64 {
    let data = data::anew(server, "attached", 20_000).await;
    data.load_host_tables(programs).await;
    data.execute("CHECKPOINT").await;
    let started = Instant::now();
    program.run_on(&data.url, &["attach", "--with-shares"]).await.unwrap();
    let seconds = started.elapsed().as_secs_f64();
    let count = data.sql.query_one("SELECT count(*) FROM sharing.shares", &[]).await.unwrap();
    assert_eq!(count.get::<_, i64>(0), 1_000_000);
    seconds
}

pub(crate) async fn against_the_release(server: &LocalServer, programs: &Programs) {
    let (rivals, mut ratios) = ([Program::today(), Program::released()], Vec::new());
    println!("| attach | today, s | release, s | ratio of rates |\n|---|---|---|---|");
    for round in 1..=ROUNDS {
        let mut seconds = [0.0; 2];
        for rival in if round % 2 == 1 { [0, 1] } else { [1, 0] } {
            seconds[rival] = seconds_to_attach(server, programs, &rivals[rival]).await;
        }
        let [today, released] = seconds;
        println!("| round {round} | {today:.0} | {released:.0} | {:.2} |", released / today);
        ratios.push(released / today);
    }
    println!("| median | | | {:.2} |\n", median(ratios.into_iter()));
    // Autovacuum would otherwise work on it during the next section.
    data::anew(server, "attached", 0).await;
}
