//! Learns an LTL objective on a simulator written in Rust: `cargo run --release --example patrol`.
//!
//! A robot on a windy strip must visit both ends again and again, and never fall into the river
//! that runs along the lower row. The simulator and the learner are both this file's own; the
//! library gives only the rewards.

use std::collections::HashMap;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use slimaut::learn::{Objective, Reward};
use slimaut::mdp::Property;
use slimaut::{Budget, Error, StateId, ltl};

const MOVES: [(i32, i32); 4] = [(-1, 0), (1, 0), (0, -1), (0, 1)];
const EAST: i32 = 5;
const TOP: i32 = 2;
const STEPS: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Robot {
    column: i32,
    row: i32,
}

impl Robot {
    const START: Self = Self { column: 0, row: 0 };

    fn is(&self, proposition: &str) -> bool {
        match proposition {
            "west" => (self.column, self.row) == (0, 0),
            "east" => (self.column, self.row) == (EAST, 0),
            _ => self.row == 0 && (1..EAST).contains(&self.column),
        }
    }

    /// Except behind the wall on the top row, a gust may push it one row down as well.
    fn step(&mut self, action: usize, rng: &mut impl Rng) {
        let gust = i32::from(self.row < TOP && rng.random_bool(0.2));
        self.column = (self.column + MOVES[action].0).clamp(0, EAST);
        self.row = (self.row + MOVES[action].1 - gust).clamp(0, TOP);
    }
}

/// The learned value of taking an edge of the automaton together with a move.
type Values = HashMap<(Robot, StateId), Vec<f64>>;

/// Runs one episode of Q-learning, and gives the number of accepting edges; `None` if the property
/// failed.
fn episode(
    property: &Property,
    objective: &mut Objective,
    values: &mut Values,
    explore: f64,
    rng: &mut impl Rng,
) -> Result<Option<usize>, Error> {
    let (mut robot, mut accepted) = (Robot::START, 0);
    objective.reset();
    for _ in 0..STEPS {
        let position = (robot, objective.state());
        let choices = objective.choices(&property.letter(|name| robot.is(name)))?;
        // An optimistic first value makes the robot try everything.
        let row = values.entry(position).or_insert_with(|| vec![0.5; choices.len() * MOVES.len()]);
        let Some(best) = (0..row.len()).max_by(|&a, &b| row[a].total_cmp(&row[b])) else {
            return Ok(None);
        };
        let decision = if rng.random_bool(explore) { rng.random_range(0..row.len()) } else { best };

        let choice = choices[decision / MOVES.len()];
        let feedback = objective.take(choice, rng);
        robot.step(decision % MOVES.len(), rng);
        accepted += usize::from(choice.accepting);

        let next = values.get(&(robot, objective.state()));
        let future = next.map_or(0.5, |row| row.iter().copied().fold(0.0, f64::max));
        let target = feedback.reward + 0.995 * feedback.discount * future;
        values.entry(position).and_modify(|row| row[decision] += 0.05 * (target - row[decision]));
    }
    Ok(Some(accepted))
}

fn main() -> Result<(), Error> {
    let budget = Budget::unlimited();
    let automaton = ltl::translate(&"GF west & GF east & G !river".parse()?, &budget)?;
    let property = Property::new(&automaton, &budget)?;
    let mut objective = Objective::new(&property, Reward::Discounted, 0.9, &budget)?;
    let (mut values, mut rng) = (Values::new(), Xoshiro256PlusPlus::seed_from_u64(0));
    for _ in 0..10_000 {
        episode(&property, &mut objective, &mut values, 0.05, &mut rng)?;
    }
    let mut rounds = Vec::new();
    for _ in 0..100 {
        rounds.extend(episode(&property, &mut objective, &mut values, 0.0, &mut rng)?);
    }
    let mean = rounds.iter().sum::<usize>() as f64 / rounds.len() as f64;
    println!("dry in {} of 100 trials, with {mean:.1} rounds in {STEPS} steps", rounds.len());
    Ok(())
}
