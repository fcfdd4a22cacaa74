//! The files that each word of `--emit` stands for.

use std::collections::BTreeSet;

use super::args::{Emit, Synth};
use crate::{Artifact, Bundle};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    File(Artifact),
    Files(Bundle),
}

impl Synth {
    /// Each once.
    pub(super) fn targets(&self) -> Vec<Target> {
        let mut targets = Vec::new();
        for &target in BTreeSet::from_iter(&self.emit).into_iter().flat_map(|emit| emit.targets()) {
            targets.extend((!targets.contains(&target)).then_some(target));
        }
        targets
    }

    pub(super) fn writes_project(&self) -> bool {
        self.targets().contains(&Target::Files(Bundle::Project))
    }
}

impl Emit {
    fn targets(self) -> &'static [Target] {
        use Target::{File, Files};
        match self {
            Self::Pnml => &[File(Artifact::Enriched), File(Artifact::ControlNet), File(Artifact::ClosedLoop)],
            Self::St => &[File(Artifact::StructuredText)],
            Self::Rust => &[File(Artifact::Rust)],
            Self::Threads => &[File(Artifact::RustThreads)],
            Self::Plcopen => &[File(Artifact::PlcOpen)],
            Self::Report => &[File(Artifact::Report)],
            Self::Selftest => &[File(Artifact::SelfTest)],
            Self::Signals => &[File(Artifact::Signals)],
            Self::Project => &[Files(Bundle::Project)],
            Self::Openplc => &[Files(Bundle::Project), Files(Bundle::OpenPlc)],
            Self::Beremiz => &[File(Artifact::Beremiz)],
            Self::Scl => &[File(Artifact::Scl), Files(Bundle::Scl)],
            Self::Svg => &[File(Artifact::Picture), File(Artifact::ClosedLoopPicture)],
            Self::Twincat => &[Files(Bundle::TwinCat)],
        }
    }
}
