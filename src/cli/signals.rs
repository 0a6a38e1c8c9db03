//! What signals do. Schedulers end a run with SIGTERM or SIGXCPU, which count as the time limit.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

#[cfg(unix)]
const TERMINATING: &[c_int] = &[SIGTERM, signal_hook::consts::SIGXCPU];
#[cfg(not(unix))]
const TERMINATING: &[c_int] = &[SIGTERM];

/// Whether there is nothing to finish, so that those signals may simply end the process.
static IDLE: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

// Without a handler a signal still stops the process, so a failure to set one is no reason to.
static TERMINATED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let terminated = Arc::default();
    for &signal in TERMINATING {
        let _ = flag::register_conditional_default(signal, Arc::clone(&IDLE));
        let _ = flag::register(signal, Arc::clone(&terminated));
    }
    terminated
});

/// Set once the process has been told to end.
pub fn termination_flag() -> Arc<AtomicBool> {
    Arc::clone(&TERMINATED)
}

pub fn is_terminated() -> bool {
    TERMINATED.load(SeqCst)
}

/// Waits for input. `None` if the process has been told to end.
pub fn idly<T>(wait: impl FnOnce() -> T) -> Option<T> {
    IDLE.store(true, SeqCst);
    let result = (!is_terminated()).then(wait);
    IDLE.store(false, SeqCst);
    result
}

/// Sets a flag on Ctrl-C.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    let interrupted = Arc::default();
    let _ = flag::register(SIGINT, Arc::clone(&interrupted));
    interrupted
}

/// Lets Ctrl-C end the process as it would, but with no draft left behind.
pub fn clean_up_on_interrupt() {
    #[cfg(unix)]
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT]) {
        std::thread::spawn(move || {
            for signal in &mut signals {
                super::files::abandon_drafts(|| {
                    drop(signal_hook::low_level::emulate_default_handler(signal))
                });
            }
        });
    }
}
