//! Finite words in answers.

use serde_json::Value;
use slimaut::{Letter, format};

use super::output::one_line;

/// For people: `{a} {} {a,b}`.
pub fn text(word: &[Letter], propositions: &[String]) -> String {
    let letters = word.iter().map(|letter| one_line(&format::letter_text(letter, propositions)));
    letters.collect::<Vec<_>>().join(" ")
}

/// For each letter, the list of the propositions that hold.
pub fn json(word: &[Letter], propositions: &[String]) -> Value {
    let names = |letter: &Letter| -> Value {
        letter.iter().map(|holds| propositions[holds.index()].clone()).collect()
    };
    word.iter().map(names).collect()
}
