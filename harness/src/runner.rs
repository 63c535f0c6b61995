//! Runs jobs side by side and gathers their results. All of the async code is here.

use crate::{
    interrupt::Interrupt,
    job::Job,
    record::{self, CaseRecord, Overall, Record, RigKind, Time},
};
use std::{num::NonZero, sync::Arc};
use time::OffsetDateTime;
use tokio::{
    sync::{Semaphore, mpsc},
    task,
};

/// Calls `progress` as each case ends. The record has them in the order of the jobs.
pub fn run(jobs: Vec<Job>, progress: impl FnMut(&CaseRecord)) -> std::io::Result<Record> {
    tokio::runtime::Builder::new_current_thread().enable_io().build()?.block_on(gather(jobs, progress))
}

async fn gather(jobs: Vec<Job>, mut progress: impl FnMut(&CaseRecord)) -> std::io::Result<Record> {
    let started = OffsetDateTime::now_utc().truncate_to_second();
    let interrupt = Interrupt::default();
    interrupt.on_signals()?;

    // A bench mostly waits, so all benches run at once. A simulation takes a core.
    let cores = Arc::new(Semaphore::new(std::thread::available_parallelism().map_or(1, NonZero::get)));
    let (sender, mut results) = mpsc::unbounded_channel();
    let start = |job: Job| {
        let (cores, sender, interrupt) = (Arc::clone(&cores), sender.clone(), interrupt.clone());
        task::spawn(async move {
            let _core = if job.spec.kind() == RigKind::Hardware { None } else { cores.acquire().await.ok() };
            // The receiver outlives every sender.
            task::spawn_blocking(move || job.run(&interrupt, &mut |case| drop(sender.send(case)))).await
        })
    };
    let workers: Vec<_> = jobs.into_iter().map(start).collect();
    drop(sender);

    let mut cases = Vec::new();
    while let Some(case) = results.recv().await {
        progress(&case);
        cases.push(case);
    }
    cases.sort_by_key(|case| case.station);
    let mut stations = Vec::new();
    for worker in workers {
        stations.push(worker.await??);
    }

    let total = |part: fn(&Time) -> _| cases.iter().map(|case| part(&case.time)).sum();
    Ok(Record {
        format: record::FORMAT,
        tool_version: env!("CARGO_PKG_VERSION"),
        started,
        interrupted: interrupt.is_set(),
        rig: Overall { kind: stations.iter().map(|station| station.kind).min().unwrap_or(RigKind::None) },
        time: Time { rig_ns: total(|time| time.rig_ns), floor_ns: total(|time| time.floor_ns) },
        stations,
        cases,
        margins: Default::default(),
    })
}
