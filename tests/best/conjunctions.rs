//! Large conjunctions, whose parts are combined on the fly.

use proptest::collection::vec;
use proptest::prelude::*;
use slimaut::Source;
use slimaut::ltl::{self, Letters};
use slimaut::mdp::{Model, Property};

use super::common::strategies;
use super::*;

const STATES: usize = 5;

/// Models with the labels `p0` to `p2`, and `e0`, `t0`, … that never hold.
fn models() -> impl Strategy<Value = String> {
    let choices = vec([0..STATES, 0..STATES], 1..3);
    (vec(choices, STATES), vec(0..1_usize << STATES, 3)).prop_map(|(states, labels)| {
        let mut text = format!("mdp module m s : [0..{STATES}];\n");
        for (state, choices) in states.iter().enumerate() {
            for [a, b] in choices {
                text += &format!("[] s={state} -> 0.3:(s'={a}) + 0.7:(s'={b});\n");
            }
        }
        text += "endmodule\n";
        for (name, holds) in labels.iter().enumerate() {
            let states = (0..STATES).filter(|state| holds >> state & 1 == 1);
            let cases: String = states.map(|state| format!(" | s={state}")).collect();
            text += &format!("label \"p{name}\" = false{cases};\n");
        }
        let never = |pair| format!("label \"e{pair}\" = false; label \"t{pair}\" = false;\n");
        text + &(0..6).map(never).collect::<String>()
    })
}

proptest! {
    #![proptest_config(strategies::config(16))]

    #[test]
    fn the_parts_give_the_probability_of_the_whole(
        model in models(),
        parts in vec((formulas(), any::<bool>()), 1..4),
    ) {
        let budget = unlimited();
        let model = Model::parse(&Source::new("model", model), &[], &budget)?;
        let value = |property| model.solve(&property, &budget).unwrap().probability().value;
        let shown = |(part, is_limit): &(String, bool)| match is_limit {
            true => format!("!(FG p0 & GF({part}))"),
            false => format!("({part} | F p1)"),
        };
        let small = parts.iter().map(shown).collect::<Vec<_>>().join(" & ");
        // These hold in the model, and make the automaton of the whole too large.
        let padding: String = (0..6).map(|pair| format!(" & (GF e{pair} -> GF t{pair})")).collect();
        let large = parsed(&format!("!({small}{padding} -> false)"));
        let in_parts = Property::for_formula(&large, &Letters::all(), &budget)?;
        prop_assume!(in_parts.is_in_parts());
        let whole = Property::new(&ltl::translate(&parsed(&small), &budget)?, &budget)?;
        prop_assert!((value(in_parts) - value(whole)).abs() < 1e-5);

        // The negation is a large disjunction.
        let in_parts = Property::for_formula(&large.negated(), &Letters::all(), &budget)?;
        let whole = Property::new(&ltl::translate(&parsed(&small).negated(), &budget)?, &budget)?;
        prop_assert!((value(in_parts) - value(whole)).abs() < 1e-5);
    }
}
