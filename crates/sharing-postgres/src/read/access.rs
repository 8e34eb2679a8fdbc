use async_trait::async_trait;
use sharing_domain::{AccessFacts, Resource, StoreResult, UserId, Via, ports::AccessReader};

use crate::{
    PgStore,
    coalesce::{slot, unanswered},
    connection::pool::Pool,
    row::is_folder,
    statement::{column, sql},
};

#[async_trait]
impl AccessReader for PgStore {
    async fn access_facts(
        &self,
        questions: &[(UserId, Resource)],
    ) -> StoreResult<Vec<Option<AccessFacts>>> {
        match questions {
            [question] => Ok(vec![self.checks.ask(*question).await?]),
            _ => facts(&self.pool, questions).await,
        }
    }
}

pub(crate) async fn facts(
    pool: &Pool,
    questions: &[(UserId, Resource)],
) -> StoreResult<Vec<Option<AccessFacts>>> {
    let query = sql("
        SELECT asked.n, u.role, u.active, r.owner_id, via.*
        FROM unnest($1, $2, $3) WITH ORDINALITY asked (user_id, id, is_folder, n)
        CROSS JOIN LATERAL (SELECT role, active FROM sharing.users WHERE id = asked.user_id OFFSET 0) u
        CROSS JOIN LATERAL (
            SELECT owner_id, parent_id FROM sharing.resources
            WHERE (id, is_folder) = (asked.id, asked.is_folder) OFFSET 0
        ) r
        LEFT JOIN LATERAL (
            SELECT * FROM sharing.shares_on(asked.user_id, asked.id, asked.is_folder)
            UNION ALL
            SELECT * FROM sharing.shares_through(asked.user_id, r.parent_id)
            OFFSET 0
        ) via ON true")
    .bind(column(questions, |(user, _)| *user))
    .bind(column(questions, |(_, resource)| resource.id()))
    .bind(column(questions, |(_, resource)| is_folder(*resource)));

    let mut answers = unanswered(questions.len());
    pool.rows(query, |row| {
        let answer = slot(&mut answers, row.take()?)?;
        let facts =
            answer.get_or_insert(AccessFacts::new(row.standing()?, row.take()?, Vec::new()));
        if !row.next_is_null() {
            let (id, resource) = (row.take()?, row.resource()?);
            facts.shares.push(Via::new(id, resource, row.take()?, row.take()?, row.take()?));
        }
        Ok(())
    })
    .await?;
    Ok(answers)
}
