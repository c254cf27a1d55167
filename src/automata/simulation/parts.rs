//! Parts of the spoiler's moves: she is held to the words of a small Markov chain. A win of hers
//! there is a win of the whole game.
//!
//! Two searches propose chains. One looks for chains that separate her states from his, and lets
//! her force him into such a pair. The other takes her strategy for a single run of her automaton,
//! which finds the words that he lacks, however rare they are.

use slimaut_symbolic::{SafetyWin, TooLarge, Turn};

use super::opponents::Opponents;
use crate::automata::algebra::Worklist;
use crate::automata::chains::chain::{Chain, Node};
use crate::automata::chains::duel::Duel;
use crate::automata::chains::ranks::Ranks;
use crate::automata::chains::safety::Safety;
use crate::automata::chains::sampler::Sampler;
use crate::automata::chains::separators::Separators;
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::game::{ClassicWin, Pair, Pairs, Players};
use crate::{Automaton, Budget, Guard, Limit, PropId, StateId};

/// With fewer steps than these in a turn, chains are only drawn, and tested in the cheap way.
const FIRST_THOROUGH: u64 = 32_000;
/// Drawn chains and bounded ranks find what they can find early, so they stop at this many steps
/// for each edge.
const SAMPLING_PER_EDGE: u64 = 10_000;

/// The searches that may still propose a chain.
pub(crate) struct Parts<'a> {
    hers: &'a Trimmed,
    /// `None` if he accepts no word.
    his: Option<&'a Trimmed>,
    seed: u64,
    /// Each is `None` once it has ended, and made on first use.
    drawing: Option<Option<Drawing<'a>>>,
    single_run: Option<Option<Players>>,
}

struct Drawing<'a> {
    hers: &'a Trimmed,
    his: &'a Trimmed,
    samplers: Vec<Sampler<'a>>,
    ranks: Ranks,
    duel: Option<Duel>,
    separators: Separators,
    safety: Safety,
    /// The pairs that his strategy meets, while he wins the safety game.
    relied: Option<Vec<Pair>>,
    /// How many separators that game has been played with.
    played_with: usize,
    steps_left: u64,
}

impl<'a> Parts<'a> {
    pub(crate) fn new(hers: &'a Trimmed, his: Option<&'a Trimmed>, seed: u64) -> Self {
        // He can copy a single run of his own automaton.
        let single_run = (his != Some(hers)).then_some(None);
        Self { hers, his, seed, drawing: his.map(|_| None), single_run }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.drawing.is_none() && self.single_run.is_none()
    }

    /// A chain that separates the two automata, if about `steps` more find one.
    pub(super) fn draw(&mut self, steps: u64, budget: &Budget) -> Result<Option<Chain>, Limit> {
        let (Some(place), Some(his)) = (&mut self.drawing, self.his) else { return Ok(None) };
        let drawing = match place {
            Some(drawing) => drawing,
            empty => empty.insert(Drawing::new(self.hers, his, self.seed, budget)?),
        };
        let chain = drawing.go_on(steps, budget)?;
        if chain.is_some() || (drawing.steps_left == 0 && drawing.relied.is_some()) {
            self.drawing = None;
        }
        Ok(chain)
    }

    /// Her strategy in fair simulation with her automaton as given, if she has one.
    pub(super) fn follow_one_run(&mut self, budget: &Budget) -> Result<Option<Chain>, Limit> {
        let players = match &mut self.single_run {
            None => return Ok(None),
            Some(Some(players)) => players,
            Some(empty) => {
                let nothing = self.hers.blank_copy();
                let his = self.his.map_or(&nothing, |his| his);
                empty.insert(Players::new(his, self.hers, None, budget)?)
            }
        };
        let game = ClassicWin::new(players, [players.initial()], &Pairs::default(), budget)?;
        let turns = game.spoilers_strategy(players, budget)?;
        self.single_run = None;
        let node = |turn| match turn {
            Turn::Forced { letter, answers } => Node { letter, successors: answers },
            Turn::Lost { .. } => unreachable!("he plays on in a sink"),
        };
        Ok(turns.map(|turns| Chain(turns.into_iter().map(node).collect())))
    }
}

impl<'a> Drawing<'a> {
    fn new(hers: &'a Trimmed, his: &'a Trimmed, seed: u64, budget: &Budget) -> Result<Self, Limit> {
        // A flaw of his shows on the cycles of either automaton.
        let automata = if hers == his { &[hers][..] } else { &[hers, his] };
        let edges: usize = automata.iter().map(|automaton| automaton.edge_count()).sum();
        Ok(Self {
            samplers: automata.iter().map(|automaton| Sampler::new(automaton, seed)).collect(),
            hers,
            his,
            ranks: Ranks::default(),
            duel: None,
            separators: Separators::new(hers, his, budget)?,
            safety: Safety::new(hers, his, budget)?,
            relied: None,
            played_with: 0,
            steps_left: SAMPLING_PER_EDGE * edges as u64,
        })
    }

    fn go_on(&mut self, steps: u64, budget: &Budget) -> Result<Option<Chain>, Limit> {
        let (own, is_thorough) = (steps.min(self.steps_left), steps >= FIRST_THOROUGH);
        let share = own / self.samplers.len() as u64;
        for sampler in &mut self.samplers {
            budget.attempt(share, |budget| {
                self.separators.sample(sampler, is_thorough, self.relied.as_deref(), budget)
            })?;
        }
        let mut chain = self.play(steps, budget)?;
        let end = budget.spent().saturating_add(if is_thorough { own } else { 0 });
        while chain.is_none() && budget.spent() < end {
            let attack = |budget: &Budget| self.separate_by_ranks(budget);
            let Some(Some((pair, found))) = budget.attempt(end - budget.spent(), attack)? else {
                break;
            };
            self.separators.add(found, pair, steps, budget)?;
            chain = self.play(steps, budget)?;
        }
        self.steps_left -= own;
        Ok(chain)
    }

    /// One of the pairs that he meets in the safety game so far, with a chain that separates it.
    fn separate_by_ranks(&mut self, budget: &Budget) -> Result<Option<(Pair, Chain)>, Limit> {
        let mut pairs = self.relied.clone().map_or_else(|| self.safety.relied_pairs(budget), Ok)?;
        pairs.retain(|&(p, q)| !self.separators.separates(p, q));
        let duel = match &mut self.duel {
            Some(duel) => duel,
            empty => empty.insert(Duel::new(self.hers, self.his, budget)?),
        };
        self.ranks.separate_one(duel, &pairs, budget)
    }

    /// Her strategy in the safety game, if she wins that within `steps`.
    fn play(&mut self, steps: u64, budget: &Budget) -> Result<Option<Chain>, Limit> {
        let Self { hers, separators, safety, relied, played_with, .. } = self;
        if separators.count() == *played_with && relied.is_some() {
            return Ok(None);
        }
        (*relied, *played_with) = (None, separators.count());
        match budget.attempt_with(steps, TooLarge::Fails, |it| safety.play(separators, it))? {
            Some(SafetyWin::Spoiler(turns)) => {
                return separators.chain_of(&turns, hers, budget).map(Some);
            }
            Some(SafetyWin::Duplicator(pairs)) => *relied = Some(pairs),
            None => {}
        }
        Ok(None)
    }
}

/// The duplicator's and the spoiler's automaton, each held to the words of `chain`.
///
/// Each is multiplied by a deterministic automaton for those words, and nothing is trimmed. So a
/// construction on hers is the original one, held to those words.
pub(super) fn held_to(
    opponents: Opponents,
    chain: &Chain,
    budget: &Budget,
) -> Result<[Automaton; 2], Limit> {
    let propositions = (0..opponents.spoiler.propositions().len()).map(PropId::new);
    let (mut sets, mut steps) = (Worklist::from_iter([vec![0]]), Vec::new());
    while let Some((_, mut nodes)) = sets.pop() {
        budget.spend(8 * nodes.len() + propositions.len())?;
        nodes.sort_by_key(|&node| &chain.0[node].letter);
        let step = |alike: &[usize]| {
            let letter = &chain.0[alike[0]].letter;
            let mut next: Vec<_> =
                alike.iter().flat_map(|&node| &chain.0[node].successors).copied().collect();
            next.sort_unstable();
            next.dedup();
            let guard = Guard::cube(propositions.clone().map(|it| (it, letter.contains(it))));
            (letter, guard, sets.number(next))
        };
        let alike = nodes.chunk_by(|&a, &b| chain.0[a].letter == chain.0[b].letter);
        steps.push(alike.map(step).collect::<Vec<_>>());
    }
    let held = |automaton: &Automaton| {
        let mut product = automaton.blank_copy();
        let mut pairs: Worklist<_> = automaton.initial().iter().map(|&state| (state, 0)).collect();
        (0..pairs.len()).for_each(|pair| product.add_initial(StateId::new(pair)));
        while let Some((source, (state, set))) = pairs.pop() {
            for (letter, guard, next) in &steps[set] {
                budget.spend(2 + automaton.edges(state).len() / 2)?;
                for edge in automaton.edges_on(state, letter) {
                    let target = pairs.state((edge.target, *next));
                    product.add_edge(StateId::new(source), guard.clone(), target, edge.accepting);
                }
            }
        }
        Ok::<_, Limit>(product)
    };
    Ok([held(opponents.duplicator)?, held(opponents.spoiler)?])
}
