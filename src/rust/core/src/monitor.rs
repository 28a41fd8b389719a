//! The line between a running job and whoever waits for it: progress one way, "stop" the other.

use crate::{Error, Kind, Result};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// Shared between the threads of one job and the thread that waits for it.
#[derive(Default)]
pub struct Monitor {
    stopped: AtomicBool,
    planned: AtomicUsize,
    finished: AtomicUsize,
}

impl Monitor {
    /// Tells the job to stop at its next [`Self::check`].
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// Fails once the job has been told to stop. Cheap enough for an inner loop.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.stopped.load(Relaxed) {
            return Err(Error::new(Kind::Interrupt, "interrupted."));
        }
        Ok(())
    }

    /// Adds to the number of steps that the job will take.
    pub fn plan(&self, steps: usize) {
        self.planned.fetch_add(steps, Relaxed);
    }

    /// Forgets the steps so far, before a stage whose steps are of another size.
    pub fn plan_afresh(&self) {
        self.planned.store(0, Relaxed);
        self.finished.store(0, Relaxed);
    }

    /// Counts one step as finished, and checks for a request to stop.
    pub fn step(&self) -> Result<()> {
        self.finished.fetch_add(1, Relaxed);
        self.check()
    }

    /// Steps finished and steps planned.
    pub fn progress(&self) -> (usize, usize) {
        (self.finished.load(Relaxed), self.planned.load(Relaxed))
    }
}
