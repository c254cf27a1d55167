//! The search for a witness: separate pairs of states, until the spoiler wins the safety game.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::chain::{Chain, Node};
use super::exact::Exact;
use super::safety::{Position, Safety, Standing};
use super::sampler::Sampler;
use super::separators::Separators;
use crate::{Automaton, Budget, Limit};

pub(super) struct Refuter<'a> {
    sampler: Sampler<'a>,
    tested: FxHashSet<Chain>,
    separators: Separators,
    safety: Safety,
    /// How many separators the safety game knows of.
    solved_with: usize,
}

impl<'a> Refuter<'a> {
    /// The automaton is trimmed, and has one initial state.
    pub(super) fn new(automaton: &'a Automaton, seed: u64, budget: &Budget) -> Result<Self, Limit> {
        let (separators, safety) =
            (Separators::new(automaton, budget)?, Safety::new(automaton, budget)?);
        Ok(Self {
            sampler: Sampler::new(automaton, seed),
            tested: FxHashSet::default(),
            separators,
            safety,
            solved_with: 0,
        })
    }

    pub(super) fn has_won(&self) -> bool {
        self.safety.standing(0) != Standing::Open
    }

    pub(super) fn is_explored(&self) -> bool {
        self.safety.is_explored()
    }

    /// Explores more of the safety game, with all pairs separated so far.
    pub(super) fn explore(&mut self, budget: &Budget) -> Result<(), Limit> {
        self.catch_up(budget)?;
        self.safety.explore(&self.separators, budget)
    }

    pub(super) fn catch_up(&mut self, budget: &Budget) -> Result<(), Limit> {
        if self.solved_with < self.separators.count() {
            self.safety.solve(&self.separators, budget)?;
            self.solved_with = self.separators.count();
        }
        Ok(())
    }

    /// Tests random chains until the budget ends.
    pub(super) fn sample(&mut self, thorough: bool, budget: &Budget) -> Result<(), Limit> {
        loop {
            let chain = self.sampler.draw(budget)?;
            if !self.tested.contains(&chain) {
                self.separators.test(chain.clone(), thorough, budget)?;
                self.tested.extend(thorough.then_some(chain));
            }
        }
    }

    /// Decides the pairs that the duplicator relies on, until the spoiler wins or all are proved.
    /// Gives whether that proves the automaton GFM.
    pub(super) fn decide(&mut self, exact: &mut Exact, budget: &Budget) -> Result<bool, Limit> {
        'strategy: loop {
            self.catch_up(budget)?;
            if self.has_won() {
                return Ok(false);
            }
            let mut visited: IndexSet<Position, FxBuildHasher> = IndexSet::from_iter([0]);
            let (mut next, mut complete) = (0, true);
            while let Some(&position) = visited.get_index(next) {
                next += 1;
                let (members, Some(q)) = self.safety.states(position) else {
                    unreachable!("the sink is lost")
                };
                for p in members.collect::<Vec<_>>() {
                    if let Some(chain) = exact.separate(p, q, budget)? {
                        self.separators.add(chain.clone(), p, q, budget)?;
                        self.separators.test(chain, false, budget)?;
                        continue 'strategy;
                    }
                }
                complete &= self.safety.moves(position).is_some();
                for (_, _, answers) in self.safety.moves(position).into_iter().flatten() {
                    let open = answers
                        .iter()
                        .filter(|&&answer| self.safety.standing(answer) == Standing::Open);
                    let answer = open.min_by_key(|&answer| !visited.contains(answer));
                    visited.insert(
                        *answer.expect("an open position has an open answer to every move"),
                    );
                }
            }
            return Ok(complete);
        }
    }

    /// The spoiler's winning strategy as a chain. A position emits her letter, and branches to one
    /// node for each answer. Where he has lost, a separating chain or an accepted lasso follows.
    pub(super) fn witness(&mut self, budget: &Budget) -> Result<Chain, Limit> {
        self.safety.solve(&self.separators, budget)?;
        let mut positions: IndexSet<Position, FxBuildHasher> = IndexSet::from_iter([0]);
        let (mut chain, mut node_of, mut branching) = (Chain::default(), Vec::new(), Vec::new());
        let mut offsets: FxHashMap<Chain, usize> = FxHashMap::default();
        while let Some(&position) = positions.get_index(node_of.len()) {
            budget.spend(32)?;
            if let Standing::Forced(reply) = self.safety.standing(position) {
                let mut moves = self.safety.moves(position).into_iter().flatten();
                let (letters, _, answers) = moves
                    .find(|(_, other, _)| *other == reply)
                    .expect("a forced position has its move");
                let successors =
                    answers.iter().map(|&answer| positions.insert_full(answer).0).collect();
                branching.push(chain.len());
                node_of.push(chain.len());
                chain
                    .0
                    .push(Node { letter: letters.some_letter().unwrap_or_default(), successors });
                continue;
            }
            let (members, q) = self.safety.states(position);
            let members: Vec<_> = members.collect();
            let (leaf, node) = match q.and_then(|q| self.separators.chain(&members, q)) {
                Some((leaf, node)) => (leaf.clone(), node),
                None => (self.sampler.accepted_lasso(members.into_iter(), budget)?, 0),
            };
            node_of.push(node + *offsets.entry(leaf).or_insert_with_key(|leaf| chain.append(leaf)));
        }
        for node in branching {
            chain.0[node] = chain.0[node].renumbered(|position| node_of[position]);
        }
        Ok(chain.starting_at(node_of[0]))
    }
}
