//! Lists the pairs of a product whose value is neither 0 nor 1, and hands them to the solver. A
//! pair that is decided ends the list, as a sink that wins or loses.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::model::{Chance, MemoryState, Product, Region};

use super::encoded::Encoded;
use crate::mdp::explore::{StateTable, add_choices};
use crate::mdp::prism::Successors;
use crate::mdp::progress::STATES_PER_REPORT;
use crate::mdp::solver::{Accuracy, Aim, Optimum, maximise};
use crate::mdp::transitions::Transitions;
use crate::mdp::{Observer, Probability, Stage};
use crate::{Error, Limit};

/// The most undecided pairs that are listed. These take several gigabytes.
const MOST_PAIRS: usize = 50_000_000;

/// The probabilities of a property.
pub(crate) struct Solved {
    /// Each with the states that have it.
    pub values: Vec<(Probability, Region)>,
    /// Whether no rounding has added up in them.
    pub is_exact: bool,
}

/// The values of `roots`, of which none is 0 or 1; with `is_loss`, those of losing.
pub(super) fn solve(
    model: &Encoded<'_>,
    product: &Product<'_>,
    roots: &Region,
    (accuracy, is_loss): (Accuracy, bool),
    observer: Observer<'_>,
) -> Result<Solved, Error> {
    if product.has_more_undecided(roots, MOST_PAIRS)? {
        return Err(Limit::Size(format!("it depends on more than {MOST_PAIRS} states")).into());
    }
    let roots = model.list(roots, MOST_PAIRS)?;
    let (graph, accepting) = list(model, product, &roots, observer)?;
    let aim = Aim { roots: roots.len(), accuracy, is_loss };
    let Optimum { values, is_exact, .. } =
        maximise(&graph, &accepting, aim, &model.space().budget(), observer)?;
    let states = roots.iter().map(|root| model.layout().only(&model.unpack(root)));
    let values = values.into_iter().zip(states).map(|(value, state)| Ok((value, state?)));
    Ok(Solved { values: values.collect::<Result<_, Limit>>()?, is_exact })
}

/// The pairs that are reached from the packed `roots`, which come first, and the accepting choices.
fn list(
    model: &Encoded<'_>,
    product: &Product<'_>,
    roots: &[Vec<u64>],
    observer: Observer<'_>,
) -> Result<(Transitions, FixedBitSet), Error> {
    let (budget, words) = (&model.space().budget(), model.program.words());
    let mut memories: IndexSet<MemoryState, FxBuildHasher> = IndexSet::default();
    memories.insert(product.initial_memory().clone());
    // A pair is a packed state, and then the number of its memory.
    let (mut pairs, mut pair) = (StateTable::new(words + 1), vec![0; words + 1]);
    for root in roots {
        pair[..words].copy_from_slice(root);
        pairs.number(&pair)?;
    }
    let (mut graph, mut accepting) = (Transitions::default(), FixedBitSet::new());
    let (mut successors, mut branches) = (Successors::new(model.program), Vec::new());
    while graph.state_count() < pairs.len() {
        let number = graph.state_count();
        if number.is_multiple_of(STATES_PER_REPORT) {
            observer(Stage::Product, number, pairs.len());
        }
        let source = pairs.state(number).to_vec();
        let (packed, memory) = (&source[..words], &memories[source[words] as usize]);
        let state = model.unpack(packed);
        budget.spend(state.len())?;
        match product.chance(&state, memory) {
            Chance::Zero => graph.end_state()?,
            Chance::One => {
                accepting.grow_and_insert(graph.choice_count());
                graph.add_absorbing_state()?;
            }
            // No accepting edge here lies in an end component, or its value would be 1.
            Chance::Between => {
                for next in product.next_memories(&state, memory)? {
                    pair[words] = memories.insert_full(next).0 as u64;
                    let number = |successor: &[u64]| {
                        pair[..words].copy_from_slice(successor);
                        pairs.number(&pair)
                    };
                    add_choices(
                        &mut successors,
                        packed,
                        number,
                        &mut branches,
                        &mut graph,
                        budget,
                    )?;
                }
                graph.end_state()?;
            }
        }
    }
    Ok((graph, accepting))
}
