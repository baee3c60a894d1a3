//! Doing something again whenever a file is saved.

use std::path::Path;
use std::time::{Duration, SystemTime};

const INTERVAL: Duration = Duration::from_millis(100);
/// A file that is gone for this many looks is missing, and not in the middle of being saved.
const PATIENCE: usize = 10;

/// Calls `job` now and after each change, until the process is ended.
///
/// It looks at the path and not at the file, so it also follows an editor that saves by renaming, a replaced link,
/// and a network drive that sends no events.
pub(super) fn forever(path: &Path, mut job: impl FnMut()) -> ! {
    let mut handled = state(path);
    job();
    let (mut last, mut unchanged_for) = (handled.clone(), 0);
    loop {
        std::thread::sleep(INTERVAL);
        let now = state(path);
        unchanged_for = if now == last { unchanged_for + 1 } else { 0 };
        last = now;
        // A save may take several writes, so the file must have come to rest.
        if last != handled && unchanged_for >= if last.is_some() { 1 } else { PATIENCE } {
            handled = last.clone();
            job();
        }
    }
}

/// The start of the content is there for file systems whose clock is too coarse to tell two saves apart.
fn state(path: &Path) -> Option<(Option<SystemTime>, u64, Vec<u8>)> {
    use std::io::Read;
    let metadata = std::fs::metadata(path).ok().filter(std::fs::Metadata::is_file)?;
    let mut start = Vec::new();
    std::fs::File::open(path).ok()?.take(1 << 16).read_to_end(&mut start).ok()?;
    Some((metadata.modified().ok(), metadata.len(), start))
}
