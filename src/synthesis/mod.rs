//! Finds a controller for each connected part of a plant, and has it proved. Results and reasons are data.

mod batches;
mod counts;
mod early;
mod fallback;
mod freedom;
mod monitors;
mod order;
mod outcome;
mod parts;
mod partwise;
mod permissive;
mod quota;
mod refusal;
mod reserve;
mod selection;
mod simplified;
mod strategy;
mod thresholds;
mod ties;
mod tokens;

pub(crate) use freedom::Freedom;
pub(crate) use outcome::{AsDrawn, Class, Reason, RuleKind, RuleUse, SubnetControl, Synthesis, TurnOrder};
pub(crate) use parts::synthesize;
pub(crate) use refusal::{Breach, ExtraTokens, Obstacle, Refusal, Remedy};
pub use strategy::Strategy;
pub(crate) use ties::tied_products;
