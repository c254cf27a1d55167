//! Small graphs as SVG, so that a notebook needs no Graphviz.

use layout::backends::svg::SVGWriter;
use layout::gv::{DotParser, GraphBuilder};
use pyo3::prelude::*;

/// The picture of a graph in DOT; `None` if it cannot be laid out.
#[pyfunction]
pub fn draw(py: Python<'_>, dot: &str) -> Option<String> {
    let drawn = || {
        let mut builder = GraphBuilder::new();
        builder.visit_graph(&DotParser::new(dot).process().ok()?);
        let mut writer = SVGWriter::new();
        builder.get().do_it(false, false, false, &mut writer);
        Some(writer.finalize())
    };
    // The crate asserts what it expects of a graph, and a picture is not worth an exception.
    py.detach(|| std::panic::catch_unwind(drawn).ok().flatten())
}
