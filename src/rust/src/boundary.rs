//! The one place where a job meets R.
//!
//! Nothing is thrown across the boundary: extendr would hand the text to R as a printf format.
//! Errors, warnings and panics go back as values, and R raises them. The job runs on worker
//! threads, while R's own thread waits and checks for Ctrl-C.

use crate::values::{field, internal, number, numbers, text_of, texts};
use extendr_api::prelude::*;
use planimeter_core::{limits, pages, Error, Kind, Monitor, Result, Warning};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::any::Any;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(100);

pub struct Session {
    pool: Arc<ThreadPool>,
    /// An R function of the steps done and planned. It returns `TRUE` to stop the job.
    poll: Robj,
    pub warnings: Vec<Warning>,
}

/// `list(value, warnings, error)`, whatever `work` does.
pub fn guarded(control: &Robj, work: impl FnOnce(&mut Session) -> Result<Robj>) -> Robj {
    let mut warnings = Vec::new();
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        set_limits(&field(control, "limits")?)?;
        let pool = pool(number(&field(control, "threads")?)? as usize)?;
        let mut session = Session { pool, poll: field(control, "poll")?, warnings: Vec::new() };
        let value = work(&mut session);
        warnings = session.warnings;
        value
    }));
    let warnings = List::from_values(warnings.iter().map(condition));
    match outcome.unwrap_or_else(|panic| Err(from_panic(&*panic))) {
        Ok(value) => list!(value = value, warnings = warnings).into(),
        Err(error) => list!(error = condition(&error)).into(),
    }
}

impl Session {
    pub fn run<T: Send>(&self, job: impl FnOnce(&Monitor) -> Result<T> + Send) -> Result<T> {
        let monitor = &Monitor::default();
        let (sender, receiver) = channel();
        // A panic drops the sender, and the scope then resumes it on this thread.
        let outcome = self.pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(job(monitor))));
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(outcome) => return Some(outcome),
                    Err(RecvTimeoutError::Disconnected) => return None,
                    Err(RecvTimeoutError::Timeout) if monitor.check().is_ok() => {
                        self.attend(monitor)
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                }
            }
        });
        monitor.check()?;
        outcome.expect("a job that did not panic has a result")
    }

    /// A raw vector. The threads share a large one, whose fresh pages take longer than the copy.
    pub fn bytes_of(&self, bytes: &[u8]) -> Result<Robj> {
        const PART: usize = 1 << 20;
        if bytes.len() <= PART {
            return Ok(Raw::from_bytes(bytes).into());
        }
        limits::room(bytes.len() as f64)?;
        let mut vector = Robj::alloc_vector(extendr_api::rtype_to_sxp(Rtype::Raw), bytes.len());
        let slots = vector.as_raw_slice_mut().ok_or_else(|| internal("expected raw bytes"))?;
        pages::prefer_huge(slots);
        self.run(|_| {
            let parts = slots.par_chunks_mut(PART).zip(bytes.par_chunks(PART));
            parts.for_each(|(slots, bytes)| slots.copy_from_slice(bytes));
            Ok(())
        })?;
        Ok(vector)
    }

    fn attend(&self, monitor: &Monitor) {
        let (done, planned) = monitor.progress();
        // The call fails if Ctrl-C lands outside its own handler.
        let answer = self.poll.call(pairlist!(done as f64, planned as f64));
        if answer.ok().and_then(|answer| answer.as_bool()) != Some(false) {
            monitor.stop();
        }
    }
}

/// Those that the user has not chosen go back to their defaults.
fn set_limits(chosen: &Robj) -> Result<()> {
    limits::ALL.iter().for_each(|limit| limit.set(None));
    if chosen.is_null() {
        return Ok(());
    }
    for (name, &most) in
        texts(&field(chosen, "names")?).iter().zip(numbers(&field(chosen, "values")?)?)
    {
        let Some(limit) = limits::ALL.iter().find(|limit| limit.name == name) else {
            let message = format!(
                "`options(planimeter.limits)` names \"{name}\", which is not a known limit."
            );
            return Err(Error::new(Kind::Argument, message).hint("?planimeterLimits lists them."));
        };
        limit.set(Some(most));
    }
    Ok(())
}

/// A pool for this process. A forked child inherits its parent's pool but none of its threads.
fn pool(threads: usize) -> Result<Arc<ThreadPool>> {
    static POOL: Mutex<Option<(u32, usize, Arc<ThreadPool>)>> = Mutex::new(None);
    let mut kept = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    match kept.take() {
        Some(same) if (same.0, same.1) == (process, threads) => *kept = Some(same),
        // Dropping it would signal threads that do not exist here.
        Some(inherited) if inherited.0 != process => std::mem::forget(inherited),
        _ => {}
    }
    if let Some((_, _, pool)) = &*kept {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
        Error::new(Kind::Limit, format!("cannot start {threads} threads: {error}."))
            .hint("Lower `options(planimeter.threads = )`.")
    })?;
    Ok(kept.insert((process, threads, Arc::new(pool))).2.clone())
}

fn from_panic(panic: &(dyn Any + Send)) -> Error {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    internal(text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic"))
}

fn condition(error: &Error) -> Robj {
    let kind = format!("{:?}", error.kind).to_lowercase();
    let hint = error.hint.as_deref().map_or_else(|| r!(NULL), text_of);
    list!(kind = kind, message = text_of(&error.message), hint = hint).into()
}
