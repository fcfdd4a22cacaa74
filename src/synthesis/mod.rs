//! Finds a controller for each connected part of a plant, and has it proved. Results and reasons are data.

mod counts;
mod fallback;
mod freedom;
mod monitors;
mod order;
mod outcome;
mod parts;
mod permissive;
mod quota;
mod refusal;
mod reserve;
mod selection;
mod simplified;
mod strategy;
mod thresholds;
mod tokens;

pub(crate) use freedom::Freedom;
pub(crate) use outcome::{AsDrawn, Class, Reason, RuleKind, RuleUse, SubnetControl, Synthesis, TurnOrder};
pub(crate) use parts::synthesize;
pub(crate) use refusal::{Breach, ExtraTokens, Obstacle, Refusal, Remedy};
pub use strategy::Strategy;
