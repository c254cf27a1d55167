//! The truth of terms on a fixed set of lasso words, 64 at a time. It tells most terms apart at
//! once.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashMap;
use slimaut_symbolic::LetterSample;

use super::terms::{Shape, Side, Term, Terms};

/// The places of some lassos side by side, each with the place that follows it.
const LASSOS: [usize; 16] = [0, 2, 3, 2, 5, 6, 7, 7, 9, 10, 11, 12, 13, 10, 15, 14];
/// There are two copies of them.
const PLACES: usize = 2 * LASSOS.len();

/// For each place, one bit for each of 64 words.
pub(super) type SampleValues = [u64; PLACES];

fn next(place: usize) -> usize {
    place - place % LASSOS.len() + LASSOS[place % LASSOS.len()]
}

pub(super) struct Samples {
    /// Those at each place.
    letters: [LetterSample; PLACES],
    truths: FxHashMap<Term, SampleValues>,
}

impl Samples {
    pub(super) fn new(propositions: usize) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut letters = [const { Vec::new() }; PLACES];
        for copy in letters.chunks_mut(LASSOS.len()) {
            for _ in 0..propositions {
                // In a word, a proposition is often nearly constant, or else `G` would seldom hold.
                let [is_steady, usual]: [u64; 2] = random.random();
                for values in &mut *copy {
                    let [a, b, c]: [u64; 3] = random.random();
                    values.push(usual ^ (a & (b & c | !is_steady)));
                }
            }
        }
        Self { letters: letters.map(LetterSample::new), truths: FxHashMap::default() }
    }

    pub(super) fn values(&mut self, terms: &Terms, root: Term) -> SampleValues {
        for term in terms.bottom_up(root, |term| self.truths.contains_key(&term), Shape::operands) {
            self.truths.insert(term, self.evaluate(terms.shape(term), |_| None));
        }
        self.truths[&root]
    }

    /// Whether `a` and `b` hold at the same places of all the words.
    pub(super) fn agree(&mut self, terms: &Terms, a: Term, b: Term) -> bool {
        self.values(terms, a) == self.values(terms, b)
    }

    /// The values of `shape`, whose operands have their known ones unless they are `changed`.
    pub(super) fn evaluate<'a>(
        &'a self,
        shape: &Shape,
        changed: impl Fn(Term) -> Option<&'a SampleValues>,
    ) -> SampleValues {
        let truth = |operand: Term| changed(operand).unwrap_or_else(|| &self.truths[&operand]);
        let join = |side, a: u64, b: u64| if side == Side::Or { a | b } else { a & b };
        match shape {
            Shape::Letters(guard) => self.letters.each_ref().map(|letters| letters.places(guard)),
            Shape::Next(inner) => {
                let inner = truth(*inner);
                std::array::from_fn(|place| inner[next(place)])
            }
            Shape::Join(side, items) => {
                let truths = items.iter().map(|&item| *truth(item));
                truths
                    .reduce(|a, b| std::array::from_fn(|place| join(*side, a[place], b[place])))
                    .unwrap_or_default()
            }
            Shape::Wait(wait) => {
                let (left, right) = (truth(wait.left), truth(wait.right));
                let mut truth = [if wait.must_end() { 0 } else { u64::MAX }; PLACES];
                for place in (0..2).flat_map(|_| (0..PLACES).rev()) {
                    let waits = join(wait.side.dual(), left[place], truth[next(place)]);
                    truth[place] = join(wait.side, right[place], waits);
                }
                truth
            }
        }
    }
}
