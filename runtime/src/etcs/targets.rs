//! The supervised targets (3.13.8.2).

use super::authority::Extent;
use super::error::require;
use super::list::List;
use super::motion::Reading;
use super::{Authority, Ceiling, Error, Location, Mrsp, Speed};

const DROPS: usize = 12;
/// The drops, and the SvL or the LOA.
pub(super) const EBD_TARGETS: usize = DROPS + 1;
/// Those and the EOA.
pub(super) const TARGETS: usize = EBD_TARGETS + 1;

/// What a target comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TargetKind {
    /// A drop of the MRSP.
    SpeedDrop,
    /// The LOA.
    LimitOfAuthority,
    /// The EOA.
    EndOfAuthority,
    /// The SvL.
    SupervisedLocation,
}

/// A speed to be reached by a location.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target {
    /// What it comes from.
    pub kind: TargetKind,
    /// Where it is.
    pub location: Location,
    /// The speed allowed there.
    pub speed: Speed,
}

impl Target {
    /// No target yet: a stop that lies behind every train.
    pub const NONE: Self = Self::stop(TargetKind::EndOfAuthority, Location::MIN);

    /// For the unused places of a list.
    pub(super) const UNUSED: Self = Self::stop(TargetKind::SpeedDrop, Location::ZERO);

    const fn stop(kind: TargetKind, location: Location) -> Self {
        Self { kind, location, speed: Speed::ZERO }
    }

    pub(super) fn is_eoa(&self) -> bool {
        self.kind == TargetKind::EndOfAuthority
    }

    pub(super) fn is_eoa_or_svl(&self) -> bool {
        self.is_eoa() || self.kind == TargetKind::SupervisedLocation
    }

    /// The front that is compared with this target's limits, unless it is passed (3.13.8.2.3).
    pub(super) fn front(&self, reading: &Reading) -> Option<Location> {
        match self.kind {
            TargetKind::EndOfAuthority => Some(reading.estimated),
            TargetKind::SpeedDrop if reading.max_safe > self.location => None,
            _ => Some(reading.max_safe),
        }
    }
}

/// Up to 12 drops of the MRSP, passed or not, then either the LOA, or the SvL and the EOA.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Targets {
    list: List<Target, TARGETS>,
    /// The highest ceiling EBI, up to which every curve must exist.
    pub(super) top_speed: Speed,
}

impl Targets {
    /// No targets yet, which gives [`Error::Missing`].
    pub const NONE: Self = Self { list: List::new(Target::UNUSED), top_speed: Speed::ZERO };

    /// The targets, in that order.
    pub fn as_slice(&self) -> &[Target] {
        &self.list
    }

    /// An authority always gives a target.
    pub(super) fn given(&self) -> Result<&[Target], Error> {
        require(!self.list.is_empty(), Error::Missing).map(|()| self.as_slice())
    }
}

/// The targets of a speed profile and an authority.
pub fn targets(mrsp: &Mrsp, authority: &Authority) -> Result<Targets, Error> {
    let mut list = List::new(Target::NONE);
    for (&(_, before), &(location, speed)) in mrsp.0.iter().zip(mrsp.0.iter().skip(1)) {
        if speed < before {
            require(list.len() < DROPS, Error::Full)?;
            list.push(Target { kind: TargetKind::SpeedDrop, location, speed })?;
        }
    }
    match authority.0.ok_or(Error::Missing)? {
        Extent::Limit { loa, speed } => {
            list.push(Target { kind: TargetKind::LimitOfAuthority, location: loa, speed })?;
        }
        Extent::End { eoa, svl, .. } => {
            list.push(Target::stop(TargetKind::SupervisedLocation, svl))?;
            list.push(Target::stop(TargetKind::EndOfAuthority, eoa))?;
        }
    }
    Ok(Targets { list, top_speed: Ceiling::above(mrsp.highest()?)?.ebi })
}
