//! Hints for formulas that are written in the notation of another logic or tool.

pub(super) const PREFIX: &str =
    "; prefix notation, as in LBT, is not read: write an operator between its operands";

/// Whether prefix notation may start a formula with this.
pub(super) fn is_binary(symbol: &str) -> bool {
    ["&", "&&", "|", "||", "^", "->", "=>", "<->", "<=>", "U", "R", "V", "W", "M"].contains(&symbol)
}

/// Whether LTLf2DFA reads `word` as operators on the past before a short name, as in `Ya` or `OHp1`.
pub(super) fn starts_with_past(word: &str) -> bool {
    let word = if word.starts_with("WY") { &word[1..] } else { word };
    let mut name = word.trim_start_matches(['Y', 'O', 'H']).chars();
    name.as_str() != word
        && name.next().is_some_and(|first| first.is_ascii_lowercase())
        && name.all(|later| later.is_ascii_digit())
}

/// A clause for an error, if `word` is an operator elsewhere.
pub(super) fn operator(word: &str) -> Option<String> {
    let cause = match word {
        "WX" | "wX" | "WN" | "N" => {
            "is the weak next of LTLf, which --finite reads as `WX`; on infinite words it is `X`"
        }
        "Y" | "WY" | "Z" | "O" | "H" | "S" | "T" => {
            "is an operator on the past, which is not supported"
        }
        "A" | "E" | "AG" | "AF" | "AX" | "EG" | "EF" | "EX" => "quantifies over paths, as in CTL",
        "i" | "e" => return Some(PREFIX.to_owned()),
        "not" => "is written `!`",
        "and" => "is written `&`",
        "or" => "is written `|`",
        "next" => "is written `X`",
        "always" => "is written `G`",
        "eventually" => "is written `F`",
        "until" => "is written `U`",
        _ => return None,
    };
    Some(format!("; `{word}` {cause}"))
}
