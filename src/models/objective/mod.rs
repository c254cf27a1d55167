//! From a formula or an automaton to the memory of a product: the choice of the automaton, the
//! product itself, and the reward that a learner gets for an accepting edge.

mod conjunction;
mod formula;
mod method;
mod product;
mod product_model;
mod property;
mod reward;
mod stepper;
mod task;

pub use self::method::Method;
pub(crate) use self::method::Recipe;
pub(crate) use self::product::{LabelledModel, Pairs, Product};
pub use self::property::Property;
pub(crate) use self::reward::check_zeta;
pub use self::reward::{Feedback, Reward};
pub use self::stepper::Choice;
pub(crate) use self::stepper::Stepper;
pub(crate) use self::task::Task;
