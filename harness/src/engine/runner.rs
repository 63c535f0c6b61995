//! Runs the work of several rigs side by side and gathers the results. All of the async code is here.

use super::{
    session::{Session, SessionOptions},
    station::StationConfig,
};
use crate::{
    record::{CaseRecord, Record, RigKind, Station},
    support::interrupt::Interrupt,
};
use std::{io, num::NonZero, sync::Arc};
use time::OffsetDateTime;
use tokio::{
    sync::{Semaphore, mpsc},
    task::{self, JoinError},
};

/// Takes the record of each case as the case ends.
pub type Reporter<'a> = &'a mut dyn FnMut(CaseRecord);

/// Opens a rig, reports its cases, and returns the station's final record. It may block.
type Work = Box<dyn FnOnce(&Interrupt, Reporter) -> Station + Send>;

/// The work of one rig with one panel.
pub struct Job {
    /// The station's record as it stands before the work.
    pub station: Station,
    /// How many cases it should report, if that is known.
    pub cases: Option<u64>,
    pub work: Work,
}

impl Job {
    /// A job that opens a session with the default options, and reports the one record that `case` makes in it.
    pub fn of_one_case(config: StationConfig, case: impl FnOnce(&mut Session) -> CaseRecord + Send + 'static) -> Self {
        Self {
            station: config.station(),
            cases: Some(1),
            work: Box::new(|interrupt, report| {
                let mut session = Session::open(config, SessionOptions::default(), interrupt);
                let record = case(&mut session);
                report(record);
                session.finish()
            }),
        }
    }
}

/// Runs the jobs, and calls `progress` as each case ends. The record has the cases in the order of the jobs.
pub fn run(jobs: Vec<Job>, interrupt: &Interrupt, progress: impl FnMut(&CaseRecord)) -> io::Result<Record> {
    let runtime = tokio::runtime::Builder::new_current_thread().build()?;
    runtime.block_on(gather(jobs, interrupt, progress))
}

async fn gather(jobs: Vec<Job>, interrupt: &Interrupt, mut progress: impl FnMut(&CaseRecord)) -> io::Result<Record> {
    let started = OffsetDateTime::now_utc();

    let core_count = std::thread::available_parallelism().map_or(1, NonZero::get);
    let cores = Arc::new(Semaphore::new(core_count));
    let (sender, mut receiver) = mpsc::unbounded_channel();
    let mut workers = Vec::new();
    for (station_index, job) in jobs.into_iter().enumerate() {
        let worker = task::spawn(run_job(job, station_index, Arc::clone(&cores), sender.clone(), interrupt.clone()));
        workers.push(worker);
    }
    // The loop below ends when the last sender is gone, so only the workers may hold one.
    drop(sender);

    let mut cases = Vec::new();
    while let Some(case) = receiver.recv().await {
        progress(&case);
        cases.push(case);
    }
    // The sort is stable, so each station's cases stay in the order in which they ran.
    cases.sort_by_key(|case| case.station);

    let mut stations = Vec::new();
    for worker in workers {
        // The worker's task can panic, and so can the thread that it waits for.
        let station = worker.await??;
        stations.push(station);
    }
    Ok(Record { interrupted: interrupt.is_set(), ..Record::new(started, stations, cases) })
}

/// Does one job on a thread of its own, and sends the record of each of its cases to `results`.
async fn run_job(
    job: Job,
    station_index: usize,
    cores: Arc<Semaphore>,
    results: mpsc::UnboundedSender<CaseRecord>,
    interrupt: Interrupt,
) -> Result<Station, JoinError> {
    // A bench mostly waits, so all benches run at once. A simulation takes a core until it is done.
    let _core = if job.station.kind == RigKind::Hardware { None } else { cores.acquire().await.ok() };
    let mut report = move |case| {
        // This cannot fail, because the receiver outlives every sender.
        let _ = results.send(CaseRecord { station: station_index, ..case });
    };
    task::spawn_blocking(move || (job.work)(&interrupt, &mut report)).await
}
