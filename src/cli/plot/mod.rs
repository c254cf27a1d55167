//! Plots as SVG.

mod chart;
mod curves;

pub(crate) use chart::{Axis, Chart, Series};
pub(crate) use curves::Curves;
