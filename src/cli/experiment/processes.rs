//! What a process and its descendants use, and how they are ended.
//!
//! Linux tells all of it. Other Unix systems lack `/proc`, so there the memory of a tool is known
//! only once it has ended, and only its process group is ended with it.
#![allow(unsafe_code, reason = "the standard library has none of these calls")]

use std::fs;
use std::process::Command;

#[derive(Clone, Copy)]
pub enum Processes {
    This,
    /// Those that have ended and been waited for.
    Descendants,
}

pub struct Usage {
    pub cpu_microseconds: u64,
    /// Of the largest one.
    pub resident_bytes: u64,
}

#[cfg(unix)]
pub fn usage(of: Processes) -> Option<Usage> {
    let who = match of {
        Processes::This => libc::RUSAGE_SELF,
        Processes::Descendants => libc::RUSAGE_CHILDREN,
    };
    // SAFETY: the struct holds only integers, and the call writes nowhere else.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::getrusage(who, &mut usage) == 0).then_some(usage)
    }?;
    let microseconds = |time: libc::timeval| time.tv_sec as u64 * 1_000_000 + time.tv_usec as u64;
    let reported = usage.ru_maxrss as u64 * if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    // On Linux, the reported peak of this process includes that of the one which started it.
    let own = matches!(of, Processes::This).then(|| status_bytes(std::process::id(), "VmHWM:"));
    Some(Usage {
        cpu_microseconds: microseconds(usage.ru_utime) + microseconds(usage.ru_stime),
        resident_bytes: own.flatten().unwrap_or(reported),
    })
}

#[cfg(not(unix))]
pub fn usage(_: Processes) -> Option<Usage> {
    None
}

fn status_bytes(process: u32, key: &str) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let rest = status.lines().find_map(|line| line.strip_prefix(key))?;
    Some(rest.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

fn children(process: u32) -> Vec<u32> {
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    lists.collect::<String>().split_whitespace().filter_map(|id| id.parse().ok()).collect()
}

/// The memory that all running descendants hold together.
pub fn resident_bytes_of_descendants() -> u64 {
    let (mut open, mut bytes) = (children(std::process::id()), 0);
    while let Some(process) = open.pop() {
        bytes += status_bytes(process, "VmRSS:").unwrap_or(0);
        open.extend(children(process));
    }
    bytes
}

/// Lets the process of `command` end with this one, and makes its orphans children of this one,
/// where [`end_descendants`] finds them.
#[cfg(target_os = "linux")]
pub fn keep_hold_of(command: &mut Command) {
    // SAFETY: neither call takes a pointer. The closure neither allocates nor takes a lock. If one
    // is refused, the processes still end with their group.
    unsafe {
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong);
        std::os::unix::process::CommandExt::pre_exec(command, || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
            Ok(())
        });
    }
}

#[cfg(not(target_os = "linux"))]
pub fn keep_hold_of(_: &mut Command) {}

/// A negative number names a process group.
#[cfg(unix)]
fn kill(process: i32) {
    // SAFETY: it takes no pointer.
    unsafe { libc::kill(process, libc::SIGKILL) };
}

/// Whether there were any. They are not waited for.
pub fn kill_children() -> bool {
    let children = children(std::process::id());
    #[cfg(unix)]
    children.iter().for_each(|&child| kill(child as i32));
    !children.is_empty()
}

/// Kills the children of this process, and then theirs as they become its own.
pub fn end_descendants() {
    // The lists of children may miss one while others end, so only `waitpid` tells that none is
    // left. The rounds are bounded, as a child may be one that cannot be killed.
    #[cfg(target_os = "linux")]
    for _ in 0..2000 {
        kill_children();
        // SAFETY: a null pointer asks for no status.
        let reap = || unsafe { libc::waitpid(-1, std::ptr::null_mut(), libc::WNOHANG) };
        if std::iter::repeat_with(reap).find(|&ended| ended <= 0) != Some(0) {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
}

/// Kills the process group that `leader` leads, if there is one. `leader` must not have been waited
/// for, or its number could be another's.
#[cfg_attr(not(unix), allow(unused_variables))]
pub fn end_group(leader: u32) {
    #[cfg(unix)]
    kill(-(leader as i32));
}
