//! The tests that run the command line. They share one binary: each further one would compile
//! proptest's generic code again, and leave a core idle while its last test runs.

mod best;
mod check;
mod cli;
mod common;
mod engines;
mod experiment;
mod finite;
mod formats;
mod learn;
mod ltl;
mod manual;
mod prism;
mod simulates;
mod solve;
mod verbose;
