use std::time::Duration;

use pregion_dc_config::RegionId;
use pregion_transport::Party;

/// Something that goes wrong in a [`Simulation`](crate::Simulation).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A process is killed, and is back after so long. It keeps only what is on its disk.
    Kill(Party, Duration),
    /// A worker is killed after so many more changes to its disk, and is back at once.
    KillAtDisk(RegionId, u32),
    /// Nothing gets through between two parties for so long. After ten seconds their connection ends.
    Partition([Party; 2], Duration),
    /// A worker stays connected, but does nothing ever again.
    Hang(RegionId),
    /// One bit changes in one of a region's checkpoints.
    Corrupt(RegionId),
    /// A region has no room for its next so many checkpoints.
    FillDisk(RegionId, u32),
}
