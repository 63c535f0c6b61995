//! Runs the work of several rigs side by side and gathers the results. All of the async code is here.

use crate::{
    engine::{
        session::{Session, SessionOptions},
        station::StationConfig,
    },
    record::{CaseRecord, Record, RigKind, Station},
    support::interrupt::Interrupt,
};
use std::{num::NonZero, sync::Arc};
use time::OffsetDateTime;
use tokio::{
    sync::{Semaphore, mpsc},
    task,
};

/// Takes each case as it ends.
pub type Reporter<'a> = &'a mut dyn FnMut(CaseRecord);
type Work = Box<dyn FnOnce(&Interrupt, Reporter) -> Station + Send>;

/// The work of one rig with one panel.
pub struct Job {
    /// As it stands before the work.
    pub station: Station,
    /// How many cases it should report, if that is known.
    pub cases: Option<u64>,
    pub work: Work,
}

impl Job {
    pub fn of_one_case(config: StationConfig, case: impl FnOnce(&mut Session) -> CaseRecord + Send + 'static) -> Self {
        Self {
            station: config.station(),
            cases: Some(1),
            work: Box::new(|interrupt, report| {
                let mut session = Session::open(config, SessionOptions::default(), interrupt);
                report(case(&mut session));
                session.finish()
            }),
        }
    }
}

/// Calls `progress` as each case ends. The record has them in the order of the jobs.
pub fn run(jobs: Vec<Job>, interrupt: &Interrupt, progress: impl FnMut(&CaseRecord)) -> std::io::Result<Record> {
    tokio::runtime::Builder::new_current_thread().build()?.block_on(gather(jobs, interrupt, progress))
}

async fn gather(
    jobs: Vec<Job>,
    interrupt: &Interrupt,
    mut progress: impl FnMut(&CaseRecord),
) -> std::io::Result<Record> {
    let started = OffsetDateTime::now_utc();

    // A bench mostly waits, so all benches run at once. A simulation takes a core.
    let cores = Arc::new(Semaphore::new(std::thread::available_parallelism().map_or(1, NonZero::get)));
    let (sender, mut results) = mpsc::unbounded_channel();
    let start = |(station, job): (usize, Job)| {
        let (cores, sender, interrupt) = (Arc::clone(&cores), sender.clone(), interrupt.clone());
        task::spawn(async move {
            let _core = if job.station.kind == RigKind::Hardware { None } else { cores.acquire().await.ok() };
            // The receiver outlives every sender.
            let mut report = move |case| drop(sender.send(CaseRecord { station, ..case }));
            task::spawn_blocking(move || (job.work)(&interrupt, &mut report)).await
        })
    };
    let workers: Vec<_> = jobs.into_iter().enumerate().map(start).collect();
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
    Ok(Record { interrupted: interrupt.is_set(), ..Record::new(started, stations, cases) })
}
