//! The key `sizes`.

use std::collections::BTreeSet;

use slimaut::Error;

use super::fields::{Field, Fields};
use crate::cli::experiment::plan::MAX_CASES;

const MAX_SIZE: u64 = 10_000_000;

/// The sizes in rising order, and their place in the file.
pub fn sizes<'a>(sweep: &mut Fields<'a>) -> Result<(Vec<usize>, Field<'a>), Error> {
    let field = sweep.take("sizes");
    let field = field
        .ok_or_else(|| sweep.error("this sweep needs `sizes`, such as [2, 4, 8] or \"1..10\""))?;
    let mut sizes = BTreeSet::new();
    for item in field.items()? {
        let (first, last, step) = size_range(item)?;
        sizes.extend((first as usize..=last as usize).step_by(step as usize).take(MAX_CASES + 1));
        if sizes.len() > MAX_CASES {
            return Err(too_many(item));
        }
    }
    Ok((sizes.into_iter().collect(), field))
}

pub fn too_many(field: Field<'_>) -> Error {
    field.error(format!("an experiment has at most {MAX_CASES} cases"))
}

/// The first size, the last and the step of `8`, `"1..10"` or `{ from = 10, to = 100, step = 10 }`.
fn size_range(item: Field<'_>) -> Result<(u64, u64, u64), Error> {
    let size = |field: Field<'_>| field.whole(1, MAX_SIZE);
    let range = if item.is_table() {
        let mut table = item.table(&["from", "to", "step"])?;
        let step = table.get("step", size)?.unwrap_or(1);
        table
            .get("from", size)?
            .zip(table.get("to", size)?)
            .map(|(first, last)| (first, last, step))
    } else if let Ok(text) = item.text() {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        first
            .trim()
            .parse()
            .ok()
            .zip(last.trim().parse().ok())
            .map(|(first, last)| (first, last, 1))
    } else {
        Some((size(item)?, size(item)?, 1))
    };
    range.filter(|&(first, last, _)| 1 <= first && first <= last && last <= MAX_SIZE).ok_or_else(
        || {
            item.expected(&format!(
            "numbers from 1 to {MAX_SIZE}, or rising ranges such as \"1..10\" or {{ from = 10, to \
             = 100, step = 10 }}"
        ))
        },
    )
}
