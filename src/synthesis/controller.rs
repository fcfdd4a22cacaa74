//! What every strategy returns.

use crate::analysis::Limits;
use crate::analysis::explicit::StateSpace;
use crate::net::{Bag, Net, Overflow, PlaceId, TransitionId};
use crate::ssp::{AgentId, Part, Plant};

/// In markings times nodes.
const COUNTING_WORK: usize = 60_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The agent runs no cycle. This and the agent's running places share one token.
    Idle,
    /// The agent runs a cycle, for which its first move took `holds`.
    Running { holds: Bag },
    /// The tokens of a buffer that no running cycle has a claim on.
    Stock(PlaceId),
    /// Part of a fixed turn order.
    Turn,
    /// A quota, or a count of finished cycles towards its refill.
    Counter,
    /// A weighted count of firings, which stays between 0 and `most`.
    Gauge { most: u64 },
}

#[derive(Clone, Debug)]
pub(crate) struct ControlPlace {
    pub(crate) name: String,
    /// What a token in it means, for people.
    pub(crate) meaning: String,
    pub(crate) purpose: Purpose,
    /// The one agent that takes from it or reads it.
    pub(crate) owner: AgentId,
    pub(crate) tokens: u64,
}

/// One way in which a plant transition may fire, or a silent step of the controller.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub(crate) agent: AgentId,
    pub(crate) transition: Option<TransitionId>,
    /// Control places only.
    pub(crate) takes: Bag,
    pub(crate) gives: Bag,
    /// Levels that control places or the agent's own buffers must have reached.
    pub(crate) reads: Bag,
    /// Under a turn order, how often it fires in the prefix and in a round. The proof checks this.
    pub(crate) schedule: [u64; 2],
}

/// A net whose places are numbered on from the plant's.
#[derive(Clone, Debug)]
pub(crate) struct Controller {
    pub(crate) plant_places: usize,
    pub(crate) places: Vec<ControlPlace>,
    pub(crate) moves: Vec<Move>,
    /// The agents whose cycles the proof should try to take as single steps.
    pub(crate) whole_cycles: Vec<bool>,
}

impl Purpose {
    pub(crate) fn is_mode(&self) -> bool {
        matches!(self, Self::Idle | Self::Running { .. })
    }
}

impl Move {
    pub(crate) fn unguarded(agent: AgentId, transition: Option<TransitionId>) -> Self {
        Self {
            agent,
            transition,
            takes: Bag::default(),
            gives: Bag::default(),
            reads: Bag::default(),
            schedule: [0, 0],
        }
    }
}

impl Controller {
    pub(crate) fn empty(plant: &Plant) -> Self {
        Self {
            plant_places: plant.net.place_count(),
            places: Vec::new(),
            moves: Vec::new(),
            whole_cycles: vec![false; plant.agents.len()],
        }
    }

    pub(crate) fn unrestricted(plant: &Plant) -> Self {
        let moves = plant
            .net
            .transitions()
            .map(|transition| Move::unguarded(plant.steps[transition].agent, Some(transition)))
            .collect();
        Self { moves, whole_cycles: vec![true; plant.agents.len()], ..Self::empty(plant) }
    }

    pub(crate) fn add_place(&mut self, place: ControlPlace) -> PlaceId {
        self.places.push(place);
        PlaceId::new(self.plant_places + self.places.len() - 1)
    }

    /// `None` for a place of the plant.
    pub(crate) fn place(&self, place: PlaceId) -> Option<&ControlPlace> {
        self.places.get(place.index().checked_sub(self.plant_places)?)
    }

    pub(crate) fn place_ids(&self) -> impl Iterator<Item = (PlaceId, &ControlPlace)> + Clone {
        self.places.iter().enumerate().map(|(index, place)| (PlaceId::new(self.plant_places + index), place))
    }

    pub(crate) fn is_mode(&self, place: PlaceId) -> bool {
        self.place(place).is_some_and(|place| place.purpose.is_mode())
    }

    /// Plant and controller as one net, with a transition for each move.
    pub(crate) fn closed_loop(&self, plant: &Plant) -> Result<Net, Overflow> {
        let initial = plant.net.initial.iter().copied().chain(self.places.iter().map(|place| place.tokens)).collect();
        let mut net = Net { initial, ..Net::default() };
        let nothing = Bag::default();
        for step in &self.moves {
            let (pre, post) = step.transition.map_or((&nothing, &nothing), |t| (&plant.net.pre[t], &plant.net.post[t]));
            let (mut pre, mut post) = (pre.plus(&step.takes)?, post.plus(&step.gives)?);
            if !step.reads.is_empty() {
                let looped = step.reads.without(&pre);
                (pre, post) = (pre.plus(&looped)?, post.plus(&looped)?);
            }
            net.add_transition(pre, post);
        }
        Ok(net)
    }

    /// How many markings of the plant the closed loop reaches; `None` if it has more markings than the limits allow.
    pub(crate) fn plant_markings(&self, plant: &Plant, limits: &Limits) -> Option<usize> {
        let closed = self.closed_loop(plant).ok()?;
        let space = StateSpace::explore(&closed, &limits.attempt(&closed, COUNTING_WORK)).ok()?;
        space.numbered_by(self.plant_places).into_iter().max().map(|last| last + 1)
    }

    /// Adds the controller of one part of the plant.
    pub(crate) fn absorb(&mut self, part: &Part, other: Self) {
        part.agents.iter().zip(other.whole_cycles).for_each(|(&agent, hint)| self.whole_cycles[agent] = hint);
        let offset = self.plant_places + self.places.len();
        let rename = |place: PlaceId| {
            Some(
                place
                    .index()
                    .checked_sub(other.plant_places)
                    .map_or_else(|| part.places[place], |index| PlaceId::new(offset + index)),
            )
        };
        self.places.extend(other.places.into_iter().map(|place| {
            let purpose = match place.purpose {
                Purpose::Running { holds } => Purpose::Running { holds: holds.renamed(rename) },
                Purpose::Stock(buffer) => Purpose::Stock(part.places[buffer]),
                purpose => purpose,
            };
            ControlPlace { purpose, owner: part.agents[place.owner], ..place }
        }));
        self.moves.extend(other.moves.into_iter().map(|step| Move {
            agent: part.agents[step.agent],
            transition: step.transition.map(|transition| part.transitions[transition]),
            takes: step.takes.renamed(rename),
            gives: step.gives.renamed(rename),
            reads: step.reads.renamed(rename),
            schedule: step.schedule,
        }));
    }
}
