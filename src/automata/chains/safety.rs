//! The safety game on pairs `(S,q)`, where `S` comes from the subset construction.
//!
//! The spoiler picks letters and the duplicator picks edges. He loses in the sink, and where some
//! `p` in `S` is separated from `q`. The game is solved on the fly: it is explored breadth first,
//! and the spoiler's attractor grows with it.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::{Event, SafetyWin, Side, Turn};

use super::separators::Separators;
use super::trimmed::Trimmed;
use crate::automata::algebra::Worklist;
use crate::automata::construction::explicit::unfolding::Unfolding;
use crate::automata::game::{Choice, Choices, Move, Pair, Pairs};
use crate::{Budget, Edge, Guard, Limit, StateId};

/// The pairs `(p,q)` that a strategy of the duplicator takes to be inseparable.
pub(crate) struct Reliance {
    /// All that it meets.
    pub met: Vec<Pair>,
    /// Those whose proofs are enough.
    pub to_prove: Vec<Pair>,
    /// Whether it has an answer everywhere, and not just as far as the game has been explored.
    pub is_complete: bool,
    /// The strategy, unless it is that of the game.
    pub waits: Option<Vec<Wait>>,
}

/// A position of his strategy. The targets of its steps are the numbers of others, from 0.
pub(crate) struct Wait {
    pub state: StateId,
    pub steps: Vec<Edge>,
}

impl Reliance {
    pub(crate) fn on_all(pairs: Vec<Pair>, is_complete: bool) -> Self {
        Self { met: pairs.clone(), to_prove: pairs, is_complete, waits: None }
    }
}

/// A pair `(S,q)`, by its number. The initial one is 0.
type SafetyPosition = usize;

/// The spoiler's letters that lead to one subset and leave the duplicator one choice.
type Reply = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Open,
    /// He loses here and now.
    Lost,
    /// He loses after this reply, whatever he answers.
    Forced(Reply),
}

pub(crate) struct Safety {
    subsets: Unfolding,
    subset_edges: Vec<Option<Rc<[Edge]>>>,
    duplicator: Choices,
    positions: IndexSet<(StateId, StateId), FxBuildHasher>,
    standing: Vec<Standing>,
    /// The moves of the positions that have been explored, which are the first ones.
    moves: Vec<Vec<(Guard, Reply)>>,
    replies: IndexSet<(StateId, Choice), FxBuildHasher>,
    answers: Vec<Vec<SafetyPosition>>,
    /// For each reply, the positions that can play it.
    askers: Vec<Vec<SafetyPosition>>,
    /// For each reply, how many of its answers are still open.
    escapes: Vec<usize>,
    /// For each position, the replies that it answers.
    answered: Vec<Vec<Reply>>,
    /// How many separators the standings know of.
    solved_with: usize,
}

impl Safety {
    pub(crate) fn new(hers: &Trimmed, his: &Trimmed, budget: &Budget) -> Result<Self, Limit> {
        let duplicator = Choices::new(his);
        Ok(Self {
            subsets: Unfolding::subsets(hers, budget)?,
            subset_edges: Vec::new(),
            positions: IndexSet::from_iter([(
                StateId::new(Unfolding::INITIAL),
                duplicator.initial(),
            )]),
            duplicator,
            standing: vec![Standing::Open],
            moves: Vec::new(),
            replies: IndexSet::default(),
            answers: Vec::new(),
            askers: Vec::new(),
            escapes: Vec::new(),
            answered: vec![Vec::new()],
            solved_with: 0,
        })
    }

    /// Explores until the duplicator loses the initial position, or nothing is left. A limit leaves
    /// the game in order, to be explored further.
    pub(crate) fn play(
        &mut self,
        separators: &Separators,
        budget: &Budget,
    ) -> Result<SafetyWin, Limit> {
        self.catch_up(separators, budget)?;
        while self.standing[0] == Standing::Open {
            if self.moves.len() == self.positions.len() {
                return self.relied_pairs(budget).map(SafetyWin::Duplicator);
            }
            self.explore_next(separators, budget)?;
            budget.report(Event::Explored(self.subsets.len() as f64));
        }
        self.solve(separators);
        Ok(SafetyWin::Spoiler(self.spoilers_strategy()))
    }

    /// The pairs that he meets in the explored part.
    pub(crate) fn relied_pairs(&self, budget: &Budget) -> Result<Vec<Pair>, Limit> {
        let mut pairs = Pairs::default();
        for &position in self.follow(|_, _, _| {}, budget)?.keys() {
            let (members, state) = self.states(position);
            pairs.extend(members.filter_map(|p| Some((p, state?))));
        }
        Ok(pairs.into_iter().collect())
    }

    /// The strategy that meets those pairs.
    pub(crate) fn waits(&self, budget: &Budget) -> Result<Vec<Wait>, Limit> {
        let mut steps = vec![Vec::new(); self.positions.len()];
        let add = |source: usize, letters: &Guard, target| {
            steps[source].push(Edge { guard: letters.clone(), target, accepting: false });
        };
        let visited = self.follow(add, budget)?;
        let states = visited.keys().map(|&position| self.positions[position].1);
        Ok(states.zip(steps).map(|(state, steps)| Wait { state, steps }).collect())
    }

    /// The positions that he visits if he goes back to known ones where he can. `on_step` gets
    /// each of his steps, between their numbers.
    fn follow(
        &self,
        mut on_step: impl FnMut(usize, &Guard, StateId),
        budget: &Budget,
    ) -> Result<Worklist<SafetyPosition>, Limit> {
        let mut visited = Worklist::from_iter([0]);
        while let Some((source, position)) = visited.pop() {
            let moves = self.moves.get(position).map_or(&[][..], Vec::as_slice);
            budget.spend(4 + moves.len())?;
            for (letters, reply) in moves {
                let answers = self.answers[*reply].iter();
                let open = answers.filter(|&&answer| self.standing[answer] == Standing::Open);
                if let Some(&answer) = open.min_by_key(|&answer| visited.find(answer).is_none()) {
                    on_step(source, letters, visited.state(answer));
                }
            }
        }
        Ok(visited)
    }

    fn spoilers_strategy(&self) -> Vec<Turn> {
        let (mut visited, mut turns) = (Worklist::from_iter([0]), Vec::new());
        while let Some((_, position)) = visited.pop() {
            let is_hers =
                |&&(_, reply): &&(Guard, Reply)| self.standing[position] == Standing::Forced(reply);
            turns.push(
                match self.moves.get(position).and_then(|moves| moves.iter().find(is_hers)) {
                    Some((letters, reply)) => Turn::Forced {
                        letter: letters.some_letter().unwrap_or_default(),
                        answers: self.answers[*reply]
                            .iter()
                            .map(|&next| visited.number(next))
                            .collect(),
                    },
                    None => {
                        let (members, state) = self.states(position);
                        Turn::Lost { subset: members.collect(), state }
                    }
                },
            );
        }
        turns
    }

    /// `S`, and `q` unless it is the sink.
    fn states(&self, position: SafetyPosition) -> (impl Iterator<Item = StateId>, Option<StateId>) {
        let (subset, state) = self.positions[position];
        (
            self.subsets.members(subset, Side::First),
            (state != self.duplicator.sink()).then_some(state),
        )
    }

    fn is_lost(&self, position: SafetyPosition, separators: &Separators) -> bool {
        let (mut members, state) = self.states(position);
        state.is_none_or(|q| members.any(|p| separators.separates(p, q)))
    }

    fn catch_up(&mut self, separators: &Separators, budget: &Budget) -> Result<(), Limit> {
        if self.solved_with < separators.count() {
            self.solve(separators);
            // The work is paid afterwards, so that a short turn still tells whether she has won.
            let paid = budget.spend(2 * self.positions.len() + self.replies.len());
            if self.standing[0] == Standing::Open {
                return paid;
            }
        }
        Ok(())
    }

    fn explore_next(&mut self, separators: &Separators, budget: &Budget) -> Result<(), Limit> {
        let position = self.moves.len();
        let is_open = self.standing[position] == Standing::Open;
        let letters = if is_open { self.letters(position, budget)? } else { Vec::new() };
        let moves: Vec<_> = letters
            .into_iter()
            .map(|step| (step.letters, self.reply((step.target, step.choice), separators)))
            .collect();
        moves.iter().for_each(|&(_, reply)| self.askers[reply].push(position));
        let winning = moves.iter().map(|&(_, reply)| reply).find(|&reply| self.escapes[reply] == 0);
        self.moves.push(moves);
        if let Some(reply) = winning {
            self.standing[position] = Standing::Forced(reply);
            self.propagate(vec![position]);
        }
        Ok(())
    }

    fn letters(&mut self, position: SafetyPosition, budget: &Budget) -> Result<Vec<Move>, Limit> {
        let (subset, state) = self.positions[position];
        self.subset_edges.resize(self.subsets.len(), None);
        let edges = match &self.subset_edges[subset.index()] {
            Some(edges) => edges.clone(),
            None => self.subset_edges[subset.index()]
                .insert(self.subsets.edges(subset, budget)?.into())
                .clone(),
        };
        let moves = self.duplicator.split(state, &edges, budget)?;
        budget.spend(8 + 6 * moves.len())?;
        Ok(moves)
    }

    fn reply(&mut self, (subset, choice): (StateId, Choice), separators: &Separators) -> Reply {
        let (reply, is_new) = self.replies.insert_full((subset, choice));
        if is_new {
            let answers: Vec<_> = self
                .duplicator
                .answers(choice)
                .iter()
                .map(|&(state, _)| self.positions.insert_full((subset, state)).0)
                .collect();
            for position in self.standing.len()..self.positions.len() {
                self.standing.push(if self.is_lost(position, separators) {
                    Standing::Lost
                } else {
                    Standing::Open
                });
                self.answered.push(Vec::new());
            }
            answers.iter().for_each(|&position| self.answered[position].push(reply));
            let is_open = |&&position: &&SafetyPosition| self.standing[position] == Standing::Open;
            self.escapes.push(answers.iter().filter(is_open).count());
            self.askers.push(Vec::new());
            self.answers.push(answers);
        }
        reply
    }

    /// Solves the explored part afresh, which gives the spoiler her shortest strategy there.
    fn solve(&mut self, separators: &Separators) {
        self.solved_with = separators.count();
        let lost: Vec<SafetyPosition> = (0..self.positions.len())
            .filter(|&position| self.is_lost(position, separators))
            .collect();
        self.standing.fill(Standing::Open);
        lost.iter().for_each(|&position| self.standing[position] = Standing::Lost);
        self.escapes = self.answers.iter().map(Vec::len).collect();
        self.propagate(lost);
    }

    /// The spoiler's attractor to positions that he has just lost.
    fn propagate(&mut self, mut lost: Vec<SafetyPosition>) {
        let mut next = 0;
        while let Some(&position) = lost.get(next) {
            next += 1;
            for &reply in &self.answered[position] {
                self.escapes[reply] -= 1;
                for &asker in self.askers[reply].iter().filter(|_| self.escapes[reply] == 0) {
                    if self.standing[asker] == Standing::Open {
                        self.standing[asker] = Standing::Forced(reply);
                        lost.push(asker);
                    }
                }
            }
        }
    }
}
