//! Opens a folder, and checks the sections that belong to its scheme.
//!
//! A checksum only rules out accidental damage. These checks make sure that the sections agree with
//! each other, so that queries can index into them without panicking.

use std::path::Path;

use pregion_common::Error;

use crate::folders::{OwnerFolder, ServerFolder};
use crate::matching::{OriginalGraph, SuccinctGraph};
use crate::nearest::OwnerData;
use crate::scheme::Scheme;

pub(crate) fn open_owner_folder(path: &Path) -> Result<OwnerFolder, Error> {
    let owner = OwnerFolder::open(path)?;
    let is_consistent = match owner.scheme {
        Scheme::Nearest => OwnerData::of(&owner).is_consistent(),
        Scheme::Reach => true,
        Scheme::Match => OriginalGraph::of(&owner).is_consistent(owner.vertex_ids().count()),
    };
    if is_consistent { Ok(owner) } else { Err(owner.inconsistency_error().into()) }
}

pub(crate) fn open_server_folder(path: &Path) -> Result<ServerFolder, Error> {
    let server = ServerFolder::open(path)?;
    let is_consistent = match server.scheme {
        Scheme::Nearest | Scheme::Reach => server.multimap().is_consistent(),
        Scheme::Match => SuccinctGraph::of(&server).is_consistent(),
    };
    if is_consistent { Ok(server) } else { Err(server.inconsistency_error().into()) }
}
