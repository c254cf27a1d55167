//! Simulation relations letter by letter, for 64 duplicators at a time.
//!
//! The states that can answer a move into `p` on a letter are the predecessors, on that letter, of
//! those that simulate `p`. Each guard is one word here, and letters that no guard tells apart count as
//! one, so that is a handful of words.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::graph::Adjacency;

use super::layered::Layered;
use super::relation::Relation;
use crate::{Budget, Limit};

/// The most states. Past them, sets of all states are too wide beside the few that matter.
const MOST_STATES: usize = 4096;
/// How often each state may be looked at, on average. A few times is usual. On a long cycle each
/// look drops one pair, and then other algorithms are quicker.
const LOOKS_PER_STATE: usize = 32;
/// How many operations on words make a step.
const WORDS_PER_STEP: usize = 32;

/// A system whose guards are lists of classes of letters.
pub(crate) struct Letterwise {
    /// The words in a set of states.
    width: usize,
    /// How many classes of letters the guards tell apart.
    letters: usize,
    /// For each distinct guard, its classes.
    guards: Vec<Vec<u32>>,
    layers: usize,
    /// The moves by their targets, with those of one layer and guard side by side.
    arrivals: Vec<IncomingMove>,
    /// Where those of each target start, and where the last end.
    arrival_starts: Vec<usize>,
    /// The words of the *answers* that each state gives: for each layer and letter, the set of its
    /// predecessors. Only words with a member are listed, each after its place.
    answers: Vec<(usize, u64)>,
    /// Where those of each state and layer start, and where the last end.
    answer_starts: Vec<usize>,
    /// The strongly connected components, the bottom ones first.
    components: Adjacency,
    component_of: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct IncomingMove {
    layer: u32,
    source: u32,
    /// The number of its guard.
    letters: u32,
}

/// Equally long rows of words.
struct BitRows {
    words: Vec<u64>,
    width: usize,
}

impl BitRows {
    fn repeating(row: &[u64], count: usize) -> Self {
        Self { words: row.repeat(count), width: row.len() }
    }

    fn of(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    fn of_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.width..][..self.width]
    }
}

/// The states of one component that are to be looked at, each once.
pub(super) struct StateQueue {
    states: VecDeque<u32>,
    is_waiting: Vec<bool>,
}

impl StateQueue {
    pub(super) fn new(states: usize) -> Self {
        Self { states: VecDeque::new(), is_waiting: vec![false; states] }
    }

    pub(super) fn push(&mut self, state: u32) {
        if !std::mem::replace(&mut self.is_waiting[state as usize], true) {
            self.states.push_back(state);
        }
    }

    pub(super) fn pop(&mut self) -> Option<usize> {
        let state = self.states.pop_front()? as usize;
        self.is_waiting[state] = false;
        Some(state)
    }
}

impl Letterwise {
    /// The relation that `solve` gives, unless this method does not suit `system`.
    pub(crate) fn attempt(
        system: &Layered,
        solve: fn(&Self, &Budget) -> Result<Relation, Limit>,
        budget: &Budget,
    ) -> Result<Option<Relation>, Limit> {
        let Some(system) = Self::new(system, budget)? else { return Ok(None) };
        budget.attempt(u64::MAX, |budget| solve(&system, budget))
    }

    /// `None` if the system is empty, has too many states, or has a guard that is no single word.
    fn new(system: &Layered, budget: &Budget) -> Result<Option<Self>, Limit> {
        let states = system.moves.len();
        if !(1..=MOST_STATES).contains(&states) {
            return Ok(None);
        }
        let (mut distinct, mut layers) = (IndexSet::<u64, FxBuildHasher>::default(), 2);
        let (mut numbers, mut arrival_starts) = (Vec::new(), vec![0; states + 1]);
        for step in system.moves.iter().flatten() {
            let Some(word) = step.guard.word() else { return Ok(None) };
            numbers.push(distinct.insert_full(word).0 as u32);
            layers = layers.max(step.layer as usize + 1);
            arrival_starts[step.target as usize] += 1;
        }
        let (width, firsts) = (states.div_ceil(64), first_letters(&distinct));
        let letters = firsts.count_ones() as usize;
        let number = |letter: usize| (firsts & ((1 << letter) - 1)).count_ones();
        let guards: Vec<Vec<u32>> =
            distinct.iter().map(|word| bits(word & firsts).map(number).collect()).collect();
        budget.spend(2 * distinct.len())?;
        (0..states).for_each(|state| arrival_starts[state + 1] += arrival_starts[state]);
        budget.spend(states + arrival_starts[states])?;
        let mut arrivals = vec![IncomingMove::default(); arrival_starts[states]];
        let sources = (0..)
            .zip(&system.moves)
            .flat_map(|(source, own)| own.iter().map(move |step| (source, step)));
        for ((source, step), letters) in sources.zip(numbers) {
            let place = &mut arrival_starts[step.target as usize];
            *place -= 1;
            arrivals[*place] = IncomingMove { layer: step.layer, source, letters };
        }
        let (components, component_of) = system.components();
        let mut system = Self {
            width,
            letters,
            guards,
            layers,
            arrivals,
            arrival_starts,
            answers: Vec::new(),
            answer_starts: vec![0],
            components,
            component_of,
        };
        system.list_answers();
        Ok(Some(system))
    }

    fn list_answers(&mut self) {
        let mut words = vec![0; self.letters * self.width];
        for bounds in self.arrival_starts.windows(2) {
            let mut rest = &mut self.arrivals[bounds[0]..bounds[1]];
            rest.sort_unstable_by_key(|arrival| (arrival.layer, arrival.letters));
            for layer in 0..self.layers as u32 {
                let own;
                (own, rest) = rest.split_at_mut(rest.partition_point(|each| each.layer == layer));
                let first = self.answers.len();
                for &mut IncomingMove { source, letters, .. } in own {
                    for &letter in &self.guards[letters as usize] {
                        let place = letter as usize * self.width + source as usize / 64;
                        self.answers.extend((words[place] == 0).then_some((place, 0)));
                        words[place] |= 1 << (source % 64);
                    }
                }
                for (place, word) in &mut self.answers[first..] {
                    *word = std::mem::take(&mut words[*place]);
                }
                self.answer_starts.push(self.answers.len());
            }
        }
    }

    fn state_count(&self) -> usize {
        self.component_of.len()
    }

    fn arrivals(&self, target: usize) -> &[IncomingMove] {
        &self.arrivals[self.arrival_starts[target]..self.arrival_starts[target + 1]]
    }

    /// Later states come first, as moves mostly lead to those.
    fn members(&self, component: u32) -> impl Iterator<Item = u32> + Clone {
        self.components.of(component).iter().rev().copied()
    }

    /// Adds to `answers` the predecessors in `layer` of `states`, and gives the words that took.
    fn add_answers(
        &self,
        answers: &mut [u64],
        layer: usize,
        states: impl Iterator<Item = u64>,
    ) -> usize {
        let mut work = self.width;
        for (index, word) in states.enumerate() {
            for bit in bits(word) {
                let list = (64 * index + bit) * self.layers + layer;
                let own = &self.answers[self.answer_starts[list]..self.answer_starts[list + 1]];
                own.iter().for_each(|&(place, word)| answers[place] |= word);
                work += 4 + own.len();
            }
        }
        work
    }

    /// Keeps in `states` those with an answer on all of `letters`, and gives the words that took.
    fn keep_answering(&self, states: &mut [u64], answers: &[u64], letters: &[u32]) -> usize {
        for &letter in letters {
            intersect(states, &answers[letter as usize * self.width..]);
        }
        letters.len() * (2 + self.width / 2)
    }

    /// Relates each state to those that simulate it directly.
    pub(crate) fn direct(&self, budget: &Budget) -> Result<Relation, Limit> {
        let mut game = Refinement::new(self, budget)?;
        for component in 0..self.state_count() as u32 {
            self.members(component).for_each(|state| game.queue.push(state));
            game.refine(None)?;
        }
        game.relation()
    }

    /// Relates each state to those that simulate it with delay, where layer 1 has the accepting
    /// edges. A component's pairs depend on those below alone, so each is finished in turn.
    pub(crate) fn delayed(&self, budget: &Budget) -> Result<Relation, Limit> {
        let states = self.state_count();
        let mut game = Refinement::new(self, budget)?;
        let mut owing = BitRows::repeating(&game.all, states);
        let row = vec![0; self.letters * self.width];
        budget.reserve(8 * states * row.len())?;
        let mut towards_marks = BitRows::repeating(&row, states);
        let mut departures = vec![Vec::new(); states];
        for target in 0..states {
            for arrival in self.arrivals(target).iter().take_while(|arrival| arrival.layer == 0) {
                departures[arrival.source as usize].push((target, arrival.letters));
            }
        }
        for component in 0..states as u32 {
            self.members(component).for_each(|state| game.queue.push(state));
            game.refine(Some(&owing))?;
            loop {
                game.find_owing(component, &departures, &mut owing, &mut towards_marks)?;
                for state in self.members(component) {
                    if owing.of(state as usize) != game.free.of(state as usize) {
                        game.queue.push(state);
                    }
                }
                if !game.refine(Some(&owing))? {
                    break;
                }
            }
        }
        game.relation()
    }
}

struct Refinement<'a> {
    system: &'a Letterwise,
    budget: &'a Budget,
    /// For each spoiler, the duplicators that have not lost yet.
    free: BitRows,
    queue: StateQueue,
    looks_left: usize,
    /// The set of all states.
    all: Vec<u64>,
    /// Room for one set of states, and for the answers in one layer.
    states: Vec<u64>,
    answers: Vec<u64>,
}

impl<'a> Refinement<'a> {
    /// Starts with the duplicators that read all the spoiler's letters.
    fn new(system: &'a Letterwise, budget: &'a Budget) -> Result<Self, Limit> {
        let count = system.state_count();
        let mut all = vec![u64::MAX; system.width];
        all[system.width - 1] >>= 64 * system.width - count;
        let mut answers = vec![0; system.letters * system.width];
        let mut work = system.add_answers(&mut answers, 0, all.iter().copied());
        let mut readers = BitRows::repeating(&all, system.guards.len());
        for (guard, letters) in system.guards.iter().enumerate() {
            work += system.keep_answering(readers.of_mut(guard), &answers, letters) / 4;
        }
        let mut free = BitRows::repeating(&all, count);
        for own in system.arrivals.iter().filter(|arrival| arrival.layer == 0) {
            intersect(free.of_mut(own.source as usize), readers.of(own.letters as usize));
        }
        budget.spend(work / WORDS_PER_STEP)?;
        let queue = StateQueue::new(count);
        let looks_left = LOOKS_PER_STATE * count.max(64);
        Ok(Self { system, budget, free, queue, looks_left, states: all.clone(), all, answers })
    }

    /// Drops the duplicators that cannot answer a move into a queued state, until its component is
    /// stable, and says whether that has lost any. An accepting move may be answered by a plain one
    /// into `owing`.
    fn refine(&mut self, owing: Option<&BitRows>) -> Result<bool, Limit> {
        let Self { system, free, queue, all, states, answers, .. } = self;
        let mut has_changed = false;
        while let Some(target) = queue.pop() {
            self.looks_left = self.looks_left.checked_sub(1).ok_or(Limit::Effort)?;
            let mut work = WORDS_PER_STEP;
            for arrivals in system.arrivals(target).chunk_by(|a, b| a.layer == b.layer) {
                let (layer, good) = (arrivals[0].layer as usize, free.of(target).iter());
                answers.fill(0);
                work +=
                    answers.len() / 4 + system.add_answers(answers, layer, good.clone().copied());
                if let Some(owing) = owing.filter(|_| layer == 1) {
                    let both = good.zip(owing.of(target)).map(|(free, owing)| free & owing);
                    work += system.add_answers(answers, 0, both);
                }
                for alike in arrivals.chunk_by(|a, b| a.letters == b.letters) {
                    states.copy_from_slice(all);
                    work += system.keep_answering(
                        states,
                        answers,
                        &system.guards[alike[0].letters as usize],
                    );
                    work += alike.len() * (4 + system.width / 2);
                    for &IncomingMove { source, .. } in alike {
                        if intersect(free.of_mut(source as usize), states)
                            && system.component_of[source as usize] == system.component_of[target]
                        {
                            queue.push(source);
                            has_changed = true;
                        }
                    }
                }
            }
            self.budget.spend(work / WORDS_PER_STEP)?;
        }
        Ok(has_changed)
    }

    /// The inner, least fixpoint of delayed simulation: for each spoiler in `component`, `owing`
    /// becomes the duplicators that can force an accepting edge into a pair that is still `free`.
    /// `towards_marks` holds the answers that lead there.
    fn find_owing(
        &mut self,
        component: u32,
        departures: &[Vec<(usize, u32)>],
        owing: &mut BitRows,
        towards_marks: &mut BitRows,
    ) -> Result<(), Limit> {
        let Self { system, free, queue, states, .. } = self;
        for state in system.members(component) {
            queue.push(state);
            owing.of_mut(state as usize).fill(0);
            let answers = towards_marks.of_mut(state as usize);
            answers.fill(0);
            let work = system.add_answers(answers, 1, free.of(state as usize).iter().copied());
            self.budget.spend(1 + (work + answers.len() / 4) / WORDS_PER_STEP)?;
        }
        while let Some(spoiler) = queue.pop() {
            let open = free.of(spoiler).iter().zip(owing.of(spoiler));
            states.iter_mut().zip(open).for_each(|(new, (free, owing))| *new = free & !owing);
            let mut work = WORDS_PER_STEP;
            let has_new = departures[spoiler].iter().all(|&(target, letters)| {
                work += system.keep_answering(
                    states,
                    towards_marks.of(target),
                    &system.guards[letters as usize],
                );
                states.iter().any(|&word| word != 0)
            }) && states.iter().any(|&word| word != 0);
            if has_new {
                owing.of_mut(spoiler).iter_mut().zip(&*states).for_each(|(old, new)| *old |= new);
                work +=
                    system.add_answers(towards_marks.of_mut(spoiler), 0, states.iter().copied());
                work += 2 * system.arrivals(spoiler).len();
                for arrival in system.arrivals(spoiler) {
                    if system.component_of[arrival.source as usize] == component {
                        queue.push(arrival.source);
                    }
                }
            }
            self.budget.spend(work / WORDS_PER_STEP)?;
        }
        Ok(())
    }

    fn relation(&self) -> Result<Relation, Limit> {
        let mut relation = Relation::empty(self.system.state_count(), self.budget)?;
        for (spoiler, row) in relation.rows.iter_mut().enumerate() {
            for (index, &word) in self.free.of(spoiler).iter().enumerate() {
                bits(word).for_each(|bit| row.insert(64 * index + bit));
            }
        }
        Ok(relation)
    }
}

/// The first letter of each class that these truth tables tell apart.
fn first_letters(tables: &IndexSet<u64, FxBuildHasher>) -> u64 {
    let mut classes = vec![u64::MAX];
    for table in tables {
        for index in 0..classes.len() {
            let (inside, outside) = (classes[index] & table, classes[index] & !table);
            if inside != 0 && outside != 0 {
                classes[index] = inside;
                classes.push(outside);
            }
        }
    }
    classes.iter().fold(0, |firsts, class| firsts | class & class.wrapping_neg())
}

/// The places of the bits of `word`.
#[inline]
pub(super) fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(place)
    })
}

/// Keeps in `set` what is in `other`, and says whether it has lost a member.
#[inline]
fn intersect(set: &mut [u64], other: &[u64]) -> bool {
    let mut lost = 0;
    for (own, other) in set.iter_mut().zip(other) {
        lost |= *own & !other;
        *own &= other;
    }
    lost != 0
}
