//! What the fuzz targets share.

use slimaut::format::{self, ReadOptions};
use slimaut::{Budget, Error, Source};

/// Small enough that a costly input ends at a limit within a few milliseconds.
pub fn budget() -> Budget {
    Budget::unlimited().with_steps(200_000).with_memory_limit(16 << 20, || 0)
}

/// The value, if there is one. An error must be printable, and not one of slimaut's own.
pub fn accepted<T>(result: Result<T, impl Into<Error>>) -> Option<T> {
    match result.map_err(Into::into) {
        Ok(value) => return Some(value),
        Err(Error::Input(fault)) => assert!(fault.with_excerpt().starts_with("error")),
        Err(Error::Internal(fault)) => panic!("{fault}"),
        Err(_) => {}
    }
    None
}

/// An automaton that is read must be well-formed, and read back the same from its HOA.
pub fn check_automaton(source: &Source, options: ReadOptions) {
    let Some(parsed) = accepted(format::parse(source, options, &budget())) else { return };
    let automaton = parsed.automaton;
    automaton.validate().unwrap();
    if let Some(text) = accepted(format::to_hoa(&automaton, &[], &budget())) {
        assert_eq!(format::parse_str(&text).unwrap(), automaton);
    }
}
