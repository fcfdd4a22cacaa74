//! The markings of a list in the form that the search for rules takes.

use super::cover::{self, Bad, Cover};
use super::light::weight_limit;
use super::separate::Separator;
use crate::analysis::diagram::Diagram;
use crate::analysis::explicit::StateId;
use crate::analysis::symbolic::order_of;
use crate::analysis::{Budget, Effort, Exceeded};
use crate::net::{Inequality, PerTransition, PlaceId};
use crate::plant::DeviceId;
use crate::synthesis::explored::{Kept, Listed};

/// Keeps every weighted sum of a marking within 64 bits.
const MAX_TOKENS: u64 = 1 << 30;

impl Listed<'_> {
    /// Few monitors for the markings just outside `kept`, of which there are some. See [`cover::fewest`].
    pub(super) fn cover(
        &self,
        kept: &Kept,
        device_of: &PerTransition<DeviceId>,
        all_or_nothing: bool,
        work: usize,
        budget: &Budget,
    ) -> Result<Cover, Exceeded> {
        let variables = self.variables()?;
        let diagram = self.diagram(&kept.states, &variables);
        let separator = Separator::new(&self.plant.net, device_of, variables, diagram)?;
        let mut targets: Vec<(StateId, DeviceId)> =
            self.exits(kept).map(|(_, edge)| (edge.1, device_of[edge.0])).collect();
        targets.sort_unstable();
        targets.dedup();
        let limits = self.limits_apart(device_of);
        let is_stopped =
            |state, monitors: &[(DeviceId, Inequality)]| monitors.iter().any(|(_, rule)| !self.meets(rule, state));
        let (past_limits, targets): (Vec<_>, Vec<_>) =
            targets.into_iter().partition(|&(state, _)| is_stopped(state, &limits));
        let bad = |(state, device)| Bad { device, offset: separator.offset(|place| self.tokens(state, place)) };
        let most_work = if budget.has_deadline { budget.search_work(Effort::Full) } else { usize::MAX };
        let mut cover =
            cover::fewest(&separator, targets.into_iter().map(bad).collect(), all_or_nothing, [work, most_work])?;
        for limit in limits.into_iter().rev() {
            // One that follows from the other rules would never bind.
            if past_limits.iter().any(|&(state, _)| !self.meets(&limit.1, state) && !is_stopped(state, &cover.monitors))
            {
                cover.monitors.insert(0, limit);
            }
        }
        Ok(cover)
    }

    /// The limits that are to stand as they are written: those that are light, and that one device alone can break.
    pub(super) fn limits_apart(&self, device_of: &PerTransition<DeviceId>) -> Vec<(DeviceId, Inequality)> {
        let (net, heaviest) = (&self.plant.net, weight_limit(&self.plant.net));
        let with_device = |limit: &Inequality| {
            let mut takers = net.transitions().filter(|&step| limit.rise(net, step) > 0).map(|step| device_of[step]);
            let device = takers.next().filter(|&first| takers.all(|other| other == first))?;
            limit.weights.iter().all(|term| term.1.abs() <= heaviest).then(|| (device, limit.clone()))
        };
        self.plant.requirements.limits.iter().filter(|_| self.keeps_limits_apart).filter_map(with_device).collect()
    }

    pub(super) fn meets(&self, rule: &Inequality, state: StateId) -> bool {
        rule.holds(|place| self.space.tokens(state, place))
    }

    /// The places whose tokens change.
    pub(super) fn variables(&self) -> Result<Vec<PlaceId>, Exceeded> {
        let net = &self.plant.net;
        let mut changes = net.per_place(false);
        net.transitions().flat_map(|transition| net.effect(transition)).for_each(|(place, _)| changes[place] = true);
        let (variables, most): (Vec<PlaceId>, _) =
            (net.places().filter(|&place| changes[place]).collect(), self.space.token_ceilings());
        if variables.iter().any(|&place| most[place] >= MAX_TOKENS) {
            Err(Exceeded::WeighedTokens)
        } else {
            Ok(variables)
        }
    }

    pub(super) fn diagram(&self, states: &[StateId], variables: &[PlaceId]) -> Diagram {
        Diagram::new(&self.space, states, variables, order_of(&self.plant.net, variables))
    }

    /// For one of the [`Self::variables`].
    pub(super) fn tokens(&self, state: StateId, place: PlaceId) -> i64 {
        self.space.tokens(state, place) as i64
    }
}
