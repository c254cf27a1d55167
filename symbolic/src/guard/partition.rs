//! The classes of letters that a list of guards cannot tell apart: their minterms.

use super::Guard;
use crate::{Budget, Limit};

/// Letters that satisfy the same guards of a list.
#[derive(Clone, Debug)]
pub struct LetterClass {
    /// The letters.
    pub letters: Guard,
    /// The places in the list of the guards they satisfy, in order.
    pub satisfied: Vec<u32>,
}

/// Splits `letters` by `guards`.
///
/// # Errors
/// If that gives more than `most` classes, or the budget ends.
pub fn partition<'a>(
    letters: &Guard,
    guards: impl IntoIterator<Item = &'a Guard>,
    most: usize,
    budget: &Budget,
) -> Result<Vec<LetterClass>, Limit> {
    let mut classes = vec![LetterClass { letters: letters.clone(), satisfied: Vec::new() }];
    for (place, guard) in guards.into_iter().enumerate() {
        budget.spend(1 + classes.len() / 4)?;
        let shadow = guard.shadow();
        for index in 0..classes.len() {
            if classes[index].letters.shadow() & shadow == 0 {
                continue;
            }
            let inside = classes[index].letters.and_within(guard, budget)?;
            if inside.is_false() {
                continue;
            }
            let exhausted = inside == *guard;
            if inside != classes[index].letters {
                let outside = classes[index].letters.minus_within(guard, budget)?;
                classes.push(LetterClass {
                    letters: outside,
                    satisfied: classes[index].satisfied.clone(),
                });
                classes[index].letters = inside;
            }
            classes[index].satisfied.push(place as u32);
            if exhausted {
                break;
            }
        }
        if classes.len() > most {
            let cause = format!("the guards split the alphabet into more than {most} classes");
            return Err(Limit::Size(cause));
        }
    }
    Ok(classes)
}

/// The places of the bits of `words`.
pub(crate) fn ones(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().flat_map(|(index, word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}
