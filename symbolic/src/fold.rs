//! Folding as a balanced tree.

/// Combines `items` in their order, two neighbours at a time; `None` if there are none.
///
/// An operation on diagrams copies its operands, so a fold from the left takes quadratic time where
/// this one stays close to linear. It holds only a logarithmic number of items at once.
///
/// # Errors
/// The first error of an item or of `combine`.
pub fn fold_in_pairs<T, E>(
    items: impl IntoIterator<Item = Result<T, E>>,
    combine: impl Fn(&T, &T) -> Result<T, E>,
) -> Result<Option<T>, E> {
    // One subtree for each bit that is set in the number of items so far.
    let mut subtrees: Vec<T> = Vec::new();
    for (count, item) in (1_usize..).zip(items) {
        let mut item = item?;
        for earlier in subtrees.drain(subtrees.len() - count.trailing_zeros() as usize..).rev() {
            item = combine(&earlier, &item)?;
        }
        subtrees.push(item);
    }
    let last = subtrees.pop();
    last.map(|last| subtrees.iter().rev().try_fold(last, |item, earlier| combine(earlier, &item)))
        .transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_is_balanced_and_keeps_the_order() {
        let tree = |letters: &str| {
            let leaves = letters.chars().map(|letter| Ok::<_, ()>(letter.to_string()));
            fold_in_pairs(leaves, |left, right| Ok(format!("({left}{right})"))).unwrap()
        };
        assert_eq!(tree(""), None);
        assert_eq!(tree("abcdefg").as_deref(), Some("(((ab)(cd))((ef)g))"));
    }
}
