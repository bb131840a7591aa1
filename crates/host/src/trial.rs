//! Tries a call that may crash in a copy of the process.
#![allow(unsafe_code)]

/// Whether `call` returns, within ten seconds. Nothing that it does reaches this process.
#[cfg(unix)]
pub(crate) fn returns(call: impl FnOnce()) -> bool {
    // SAFETY: the child only makes the call and ends without running any destructor. The alarm ends
    // it if it waits for a lock that another thread held at the fork.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
            for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGALRM] {
                libc::signal(signal, libc::SIG_DFL);
            }
            libc::alarm(10);
            call();
            libc::_exit(0);
        }
        let mut status = -1;
        while child > 0
            && libc::waitpid(child, &mut status, 0) < 0
            && std::io::Error::last_os_error().kind() == std::io::ErrorKind::Interrupted
        {}
        status == 0
    }
}

/// Without `fork` there is no safe way to try.
#[cfg(not(unix))]
pub(crate) fn returns(_call: impl FnOnce()) -> bool {
    false
}
